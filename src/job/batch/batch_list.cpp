#include "job/batch/batch_list.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <set>

#include "bandpress/core/text.h"
#include "bandpress/io/file_kind.h"
#include "bandpress/io/output_file.h"

#include "io/kinds/file_type.h"
#include "io/system/descriptor.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

std::string readList(const std::string& listFile) {
  constexpr std::size_t kMostMebibytes = 64;
  const auto file = openForReading(listFile);
  const std::optional<std::string> read = file->readAll(kMostMebibytes << 20U);
  if (!read)
    throw Error{fmt::format("{}: a list of files may have at most {} MiB; split it, or name the folders", file->name(),
                            kMostMebibytes)};
  const std::string& bytes = *read;
  // Names are bytes, so only a byte-order mark makes this a text to decode.
  const bool marked =
      bytes.starts_with("\xEF\xBB\xBF") || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
  return marked ? asUtf8(bytes) : bytes;
}

/// A carriage return ends a line too, unless it lies within the name of a file that exists.
void addLine(std::string line, std::vector<std::string>& names) {
  while (line.ends_with('\r')) line.pop_back();
  std::error_code ignored;
  const bool isOneName = line.find('\r') == std::string::npos || fs::exists(line, ignored);
  for (std::string& name : isOneName ? std::vector{line} : split(line, '\r'))
    if (!trimmed(name).empty()) names.push_back(std::move(name));
}

void addFolder(const fs::path& folder, const std::set<fs::path>& skipped, bool videos, Listing& listing) {
  for (auto entry = fs::recursive_directory_iterator{folder}; entry != fs::recursive_directory_iterator{}; ++entry) {
    const fs::path& path = entry->path();
    if (std::error_code ignored; entry->is_directory(ignored)) {
      if (skipped.contains(resolved(path))) entry.disable_recursion_pending();
      continue;
    }
    const std::string name = path.filename().string();
    // These are macOS's resource forks, and files that a run has not finished.
    if (name.starts_with("._") || name.starts_with(".bandpress-")) continue;
    const Media media = mediaOf(path);
    if (media == Media::Audio || media == Media::AudioThroughFfmpeg || (videos && media == Media::Video))
      listing.inputs.push_back({path,
                                path.lexically_relative(folder),
                                {},
                                media != Media::Audio,
                                media == Media::AudioThroughFfmpeg && kindByName(path) == FileKind::Video});
    else if (media != Media::None)
      listing.leftOut.push_back({path, whyLeftOut(media)});
  }
}

/// Sorts, and keeps one entry of each file: the named one, if it was also found.
void keepEachOnce(Listing& listing) {
  std::vector<Listed>& inputs = listing.inputs;
  std::ranges::stable_sort(inputs, {}, [](const Listed& input) { return std::tie(input.place, input.isOptional); });
  const auto same = [](const Listed& a, const Listed& b) {
    return a.place == b.place && resolved(a.path) == resolved(b.path);
  };
  inputs.erase(std::unique(inputs.begin(), inputs.end(), same), inputs.end());
  if (listing.leftOut.empty()) return;
  std::set<fs::path> seen;
  for (const Listed& input : inputs) seen.insert(resolved(input.path));
  std::ranges::sort(listing.leftOut, {}, &LeftOut::path);
  std::vector<LeftOut> leftOut;
  for (const LeftOut& file : listing.leftOut)
    if (seen.insert(resolved(file.path)).second) leftOut.push_back(file);
  listing.leftOut = leftOut;
}

/// Empty where the output keeps the input's. A type of video is only for videos.
std::string extensionFor(const Listed& input, const OutputTypes& types) {
  std::string asked = types.extension.empty() ? "" : "." + types.extension;
  const bool asksForVideo = isWritableVideoName("name" + asked);
  if (!asked.empty() && !asksForVideo) return asked;
  if ((types.videos || asksForVideo) && mediaOf(input.path) == Media::Video)
    return asksForVideo ? asked : isWritableVideoName(input.place) ? "" : ".mkv";
  return isAudioName(input.place) && isWritableAudioName(input.place) ? "" : ".wav";
}

/// A file that only ffmpeg reads gives way to others, by keeping its extension: a.m4a beside a.wav becomes a.m4a.wav.
void nameOutputs(std::vector<Listed>& inputs, const OutputTypes& types) {
  std::map<fs::path, int> uses;
  for (Listed& input : inputs) {
    input.output = input.place;
    if (const std::string extension = extensionFor(input, types); !extension.empty())
      input.output.replace_extension(extension);
    ++uses[input.output];
  }
  for (Listed& input : inputs)
    if (uses[input.output] > 1 && !isAudioName(input.place) && input.output != input.place)
      input.output = input.place.string() + input.output.extension().string();
}

std::set<fs::path> filesAlike(const fs::path& wanted, Media media) {
  std::set<fs::path> alike;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator{wanted.parent_path(), ignored})
    if (entry.path().stem() == wanted.stem() && mediaOf(entry.path()) == media) alike.insert(entry.path());
  return alike;
}

}  // namespace

void Listing::warnOfMissingPictures(Warnings& warnings) const {
  const auto first = std::ranges::find_if(inputs, &Listed::lacksPicture);
  if (first == inputs.end()) return;
  const auto others = std::ranges::count_if(inputs, &Listed::lacksPicture) - 1;
  warnings.add(fmt::format("{} has no picture, so it is taken as audio{}", first->path.string(),
                           others > 0 ? fmt::format(", as are {} more", others) : ""));
}

std::vector<std::string> readNames(const std::string& listFile) {
  const std::string text = readList(listFile);
  const char separator = text.find('\0') == std::string::npos ? '\n' : '\0';
  std::vector<std::string> names;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find(separator, start), text.size());
    if (end == start) continue;
    if (separator == '\n')
      addLine(text.substr(start, end - start), names);
    else
      names.push_back(text.substr(start, end - start));
  }
  return names;
}

Listing listInputs(const std::vector<std::string>& names, const std::vector<fs::path>& skipped,
                   const OutputTypes& types) {
  std::set<fs::path> outputs;
  for (const fs::path& folder : skipped)
    if (!folder.empty()) outputs.insert(resolved(folder));
  Listing listing;
  for (const fs::path path : names) {
    if (path == "-")
      throw SettingsError{"batch reads files, not standard input; for a list of names use --files-from -"};
    if (std::error_code ignored; fs::is_directory(path, ignored))
      addFolder(path, outputs, types.videos, listing);
    else
      listing.inputs.push_back({path, path.filename()});
  }
  keepEachOnce(listing);
  nameOutputs(listing.inputs, types);
  return listing;
}

fs::path findKey(const fs::path& folder, const fs::path& place) {
  for (const Media media : {Media::Audio, Media::AudioThroughFfmpeg, Media::Video}) {
    for (const fs::path& wanted : {folder / place, folder / place.filename()}) {
      if (std::error_code ignored; fs::exists(wanted, ignored)) return wanted;
      const std::set<fs::path> alike = filesAlike(wanted, media);
      if (alike.size() > 1)
        throw SettingsError{fmt::format("{} and {} could both be the side-chain of {}; keep one",
                                        alike.begin()->string(), alike.rbegin()->string(), place.string())};
      if (!alike.empty()) return *alike.begin();
    }
  }
  return folder / place;
}

fs::path resolved(const fs::path& path) {
  std::error_code failed;
  const fs::path real = fs::weakly_canonical(fs::absolute(path), failed);
  if (failed) return path;
  return real.has_filename() ? real : real.parent_path();
}

}  // namespace bandpress
