#include "job/sources.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"

#include "core/remix.h"
#include "engine/excerpt.h"
#include "job/workers.h"

namespace bandpress {

namespace {

std::optional<Stretch> excerptOf(const InputFile& input, const FileOptions& options, Warnings& warnings) {
  if (!options.start && !options.duration) return {};
  const Hertz rate = input.info().format.rate;
  const FrameCount frames = exactLength(input);
  const Seconds length = durationOf(frames, rate);
  const auto frameAt = [&](Seconds time) { return static_cast<FrameCount>(framesIn(std::min(time, length), rate)); };
  const Seconds start = options.start.value_or(Seconds{});
  if (frames == 0 && !options.start) throw SettingsError{"--duration: the input is empty, so it has no excerpt"};
  if (!(start >= Seconds{}) || frameAt(start) == frames)
    throw SettingsError{fmt::format("--start: expected a time within the input, which lasts {:.3f} s; found {:g} s",
                                    length.value, start.value)};
  const Seconds duration = options.duration.value_or(length - start);
  if (!(duration > Seconds{}) || frameAt(duration) == 0)
    throw SettingsError{fmt::format("--duration: expected a time of at least one frame, found {:g} s", duration.value)};
  if (start + duration > length + durationOf(1, rate))
    warnings.add(fmt::format("the input ends at {:.3f} s, so the excerpt lasts only {:.3f} s", length.value,
                             (length - start).value));
  return Stretch{frameAt(start), std::min(frameAt(duration), frames - frameAt(start))};
}

/// A sample from the same recorder has the channels from which the input's are picked.
std::optional<Recording> noiseSampleAt(Hertz rate, const FileOptions& options, Warnings& warnings) {
  std::optional<Recording> sample = openAt(options.noise, rate, "noise sample", warnings);
  LinkGroup channels = options.choice.channels;
  if (!sample || channels.empty() || sample->format.channels <= channels.size() ||
      sample->format.channels < std::ranges::max(channels))
    return sample;
  for (std::size_t& channel : channels) --channel;
  return remixed(*sample, picking(sample->format, channels));
}

}  // namespace

InputFile openOutput(const std::filesystem::path& path, const FileOptions& options, Warnings& warnings) {
  return {path, {isWritableVideoName(path) ? options.choice.track : 0}, warnings};
}

void refuseTwoPipes(const std::filesystem::path& input, const FileOptions& options) {
  std::vector<const char*> piped;
  if (input == "-") piped.push_back("the input");
  if (options.sidechain == "-") piped.push_back("the side-chain");
  if (options.noise == "-") piped.push_back("the noise sample");
  if (options.cover == "-") piped.push_back("the cover");
  if (piped.size() > 1) throw SettingsError{fmt::format("{} and {} cannot both be standard input", piped[0], piped[1])};
}

std::vector<std::filesystem::path> filesRead(const std::filesystem::path& input, const FileOptions& options) {
  std::vector<std::filesystem::path> files{input, options.sidechain, options.noise, options.cover};
  std::erase(files, std::filesystem::path{});
  return files;
}

FrameCount exactLength(const InputFile& input) {
  return input.hasExactLength() ? input.info().frames : lengthOf(input.recording());
}

RunOptions runOptionsAt(Hertz rate, const FileOptions& options, Warnings& warnings) {
  return {.sidechain = openAt(options.sidechain, rate, "side-chain", warnings),
          .threads = orProcessors(options.threads),
          .spool = temporarySpool,
          .loudnessGain = options.albumGain,
          .noise = noiseSampleAt(rate, options, warnings),
          .loop = options.loop,
          .downmix = options.downmix};
}

RunOptions runOptionsFor(const InputFile& input, const FileOptions& options, Warnings& warnings) {
  RunOptions run = runOptionsAt(input.info().format.rate, options, warnings);
  run.excerpt = excerptOf(input, options, warnings);
  run.inputStep = stepOf(input.info());
  return run;
}

std::function<void(int, FrameCount)> progressInShares(int passes, FrameCount frames, Advance advance) {
  if (!advance) return {};
  return [advance = std::move(advance), frames, passes, done = 0.0](int pass, FrameCount at) mutable {
    const double now = std::min(1.0, (pass + static_cast<double>(at) / static_cast<double>(frames + 1)) / passes);
    advance(now - std::exchange(done, now));
  };
}

Recording atRate(const Recording& audio, Hertz rate, const char* role, Warnings& warnings) {
  return audio.format.rate == rate ? audio : resampled(mended(audio, role, warnings), rate);
}

std::optional<Recording> openAt(const std::filesystem::path& path, Hertz rate, const char* role, Warnings& warnings) {
  if (path.empty()) return {};
  return atRate(InputFile{path, warnings}.recording(), rate, role, warnings);
}

Recording reopened(const std::filesystem::path& path, const InputChoice& choice, const Format& format,
                   Warnings& warnings) {
  return {format, [path, choice, format, &warnings] {
            const Recording now = InputFile{path, choice, warnings}.recording();
            if (now.format.rate != format.rate || now.format.channels != format.channels)
              throw Error{path.string() + ": changed while it was read"};
            return now.open();
          }};
}

double stepOf(const FileInfo& file) {
  const std::string codec = lowerCase(file.codec);
  // G.711 holds values of 13 and of 14 bits, and near silence every second one of them.
  if (codec == "a-law") return 0x1p-11;
  if (codec == "u-law") return 0x1p-12;
  const std::optional<double> bits = codec.starts_with("pcm") ? parseNumber(codec.substr(3)) : std::nullopt;
  return bits ? std::exp2(1.0 - *bits) : 0.0;
}

}  // namespace bandpress
