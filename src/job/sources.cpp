#include "job/sources.h"

#include <algorithm>
#include <utility>

#include "job/workers.h"

namespace bandpress {

namespace {

/// The file at this rate; nothing for an empty path.
std::optional<Recording> openAt(const std::filesystem::path& path, Hertz rate, const char* role, Warnings& warnings) {
  if (path.empty()) return {};
  const Recording audio = InputFile{path, warnings}.recording();
  return audio.format.rate == rate ? audio : resampled(mended(audio, role, warnings), rate);
}

}  // namespace

void refuseTwoPipes(const std::filesystem::path& input, const FileOptions& options) {
  if (input == "-" && options.sidechain == "-")
    throw SettingsError{"the input and the side-chain cannot both be standard input"};
}

RunOptions runOptionsFor(const InputFile& input, const FileOptions& options, Warnings& warnings) {
  return {.sidechain = openAt(options.sidechain, input.info().format.rate, "side-chain", warnings),
          .threads = orProcessors(options.threads),
          .spool = temporarySpool};
}

std::function<void(int, FrameCount)> progressInShares(const Settings& settings, FrameCount frames, Advance advance) {
  if (!advance) return {};
  return [advance = std::move(advance), frames, passes = usualPasses(settings), done = 0.0](int pass,
                                                                                            FrameCount at) mutable {
    const double now = std::min(1.0, (pass + static_cast<double>(at) / static_cast<double>(frames + 1)) / passes);
    advance(now - std::exchange(done, now));
  };
}

}  // namespace bandpress
