#include "io/tags/metadata.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include <charconv>
#include "bandpress/core/text.h"
#include "io/tags/frame_fields.h"

namespace bandpress {

namespace {

std::optional<FrameCount> framesInTag(const Tags& tags, const std::string& suffix) {
  for (const char* prefix : {"LOOP", "LOOP_"}) {
    const auto tag = tags.find(prefix + suffix);
    if (tag == tags.end() || tag->second.empty()) continue;
    const std::optional<double> number = parseNumber(trimmed(tag->second.front()));
    if (number && *number >= 0.0 && *number < kMostFrames && *number == std::floor(*number))
      return std::llround(*number);
  }
  return {};
}

}  // namespace

void Metadata::fillFrom(Metadata other) {
  tags.merge(other.tags);
  if (pictures.empty()) pictures = std::move(other.pictures);
  if (markers.empty()) markers = std::move(other.markers);
  if (id3.empty()) id3 = std::move(other.id3);
  onlyInId3.insert(onlyInId3.end(), other.onlyInId3.begin(), other.onlyInId3.end());
  onlyInMp4.insert(onlyInMp4.end(), other.onlyInMp4.begin(), other.onlyInMp4.end());
  untranslated.insert(untranslated.end(), other.untranslated.begin(), other.untranslated.end());
}

void Metadata::setLoop(FrameCount start, FrameCount end) {
  if (loopOf(tags) || end <= start) return;
  tags["LOOPSTART"] = {std::to_string(start)};
  tags["LOOPLENGTH"] = {std::to_string(end - start)};
}

std::optional<Marker> loopOf(const Tags& tags) {
  const std::optional<FrameCount> start = framesInTag(tags, "START");
  const std::optional<FrameCount> length = framesInTag(tags, "LENGTH");
  const std::optional<FrameCount> end = length ? start.value_or(0) + *length : framesInTag(tags, "END");
  return start || end ? std::optional{Marker{start.value_or(0), end}} : std::nullopt;
}

bool isLoopTag(std::string_view name) {
  constexpr std::array kNames{"LOOPSTART", "LOOPLENGTH", "LOOPEND", "LOOP_START", "LOOP_LENGTH", "LOOP_END"};
  return std::ranges::find(kNames, name) != kNames.end();
}

std::optional<StatedPadding> parseItunesPadding(std::string_view note) {
  constexpr FrameCount kMostLead = 16384;
  std::vector<FrameCount> numbers;  // nothing, the lead, the tail and the audio
  for (const std::string& word : split(trimmed(note), ' '))
    std::from_chars(word.data(), word.data() + word.size(), numbers.emplace_back(), 16);
  if (numbers.size() < 4 || numbers[1] < 0 || numbers[1] > kMostLead || numbers[3] <= 0) return {};
  return StatedPadding{numbers[1], numbers[3]};
}

std::string usualTagName(std::string_view name) {
  static const std::map<std::string, std::string> kAliases{
      {"TRACK", "TRACKNUMBER"},        {"TRACK NUMBER", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"YEAR", "DATE"},
      {"ALBUM_ARTIST", "ALBUMARTIST"}, {"ALBUM ARTIST", "ALBUMARTIST"}, {"COMMENTS", "COMMENT"}};
  const std::string upper = upperCase(trimmed(name));
  return kAliases.contains(upper) ? kAliases.at(upper) : upper;
}

std::string joined(const std::vector<std::string>& values) { return fmt::format("{}", fmt::join(values, "; ")); }

std::string mimeTypeOf(std::string_view picture) {
  if (picture.starts_with("\xFF\xD8\xFF")) return "image/jpeg";
  if (picture.starts_with("\x89PNG")) return "image/png";
  if (picture.starts_with("GIF8")) return "image/gif";
  if (picture.starts_with("RIFF") && picture.find("WEBP") == 8) return "image/webp";
  return picture.starts_with("BM") && ByteOrder{}.read(picture, 2, 4) == picture.size() ? "image/bmp" : "";
}

std::string sliceOfTags(const Bytes& file, ByteRange range) {
  const std::uint64_t rest = file.size() - std::min(range.offset, file.size());
  return file.slice(range.offset, std::min({range.size, rest, kMostTagBytes}));
}

}  // namespace bandpress
