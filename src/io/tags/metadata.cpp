#include "io/tags/metadata.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"

namespace bandpress {

namespace {

constexpr std::string_view kChapter = "CHAPTER";
constexpr std::string_view kDigits = "0123456789";
constexpr double kMostFrames = 0x1p52;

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

/// Of "01:02:03.500".
std::optional<Seconds> parseClock(std::string_view text) {
  Seconds time{};
  for (const std::string& part : split(trimmed(text), ':')) {
    const std::optional<double> number = parseNumber(part);
    if (!number || *number < 0.0) return {};
    time = time * 60.0 + Seconds{*number};
  }
  return time;
}

}  // namespace

void Metadata::fillFrom(Metadata other) {
  tags.merge(other.tags);
  if (pictures.empty()) pictures = std::move(other.pictures);
  if (markers.empty()) markers = std::move(other.markers);
  if (id3.empty()) id3 = std::move(other.id3);
  onlyInId3.insert(onlyInId3.end(), other.onlyInId3.begin(), other.onlyInId3.end());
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

bool isChapterTag(std::string_view name) {
  return name.starts_with(kChapter) && name.find_first_of(kDigits) == kChapter.size();
}

std::vector<Marker> parseChapterTags(const Tags& tags, Hertz rate) {
  std::vector<Marker> markers;
  for (const auto& [name, values] : tags) {
    if (!isChapterTag(name) || name.find_first_not_of(kDigits, kChapter.size()) != std::string::npos) continue;
    const auto title = tags.find(name + "NAME");
    if (const std::optional<Seconds> time = parseClock(joined(values)))
      markers.push_back({frameAt(*time, rate), {}, title == tags.end() ? "" : joined(title->second)});
  }
  return markers;
}

Tags makeChapterTags(const std::vector<Marker>& markers, Hertz rate) {
  Tags tags;
  int number = 0;
  for (const Marker& marker : asChapters(markers, 0)) {
    const std::string name = fmt::format("{}{:03}", kChapter, ++number);
    const long long ms = std::llround(inMilliseconds(durationOf(marker.start, rate)));
    tags[name] = {fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3600000, ms / 60000 % 60, ms / 1000 % 60, ms % 1000)};
    if (!marker.title.empty()) tags[name + "NAME"] = {marker.title};
  }
  return tags;
}

std::vector<Marker> asChapters(std::vector<Marker> markers, FrameCount length) {
  std::ranges::stable_sort(markers, {}, &Marker::start);
  for (std::size_t i = 0; i < markers.size(); ++i)
    if (!markers[i].end)
      markers[i].end = i + 1 < markers.size() ? markers[i + 1].start : std::max(length, markers[i].start);
  return markers;
}

FrameCount frameAt(Seconds time, Hertz rate) {
  const double frames = time.value * rate.value;
  return frames > 0.0 ? std::llround(std::min(frames, kMostFrames)) : 0;
}

FrameCount framesAt(std::string_view bytes, std::size_t at, std::size_t width, ByteOrder order) {
  return static_cast<FrameCount>(std::min(order.read(bytes, at, width), static_cast<std::uint64_t>(kMostFrames)));
}

void setFramesAt(std::string& bytes, std::size_t at, std::size_t width, ByteOrder order, FrameCount frames) {
  const std::uint64_t most = UINT64_MAX >> (64 - 8 * width);
  bytes.replace(at, width,
                order.write(std::min(static_cast<std::uint64_t>(std::max<FrameCount>(frames, 0)), most), width));
}

std::string usualTagName(std::string_view name) {
  static const std::map<std::string, std::string> kAliases{
      {"TRACK", "TRACKNUMBER"},        {"TRACK NUMBER", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"YEAR", "DATE"},
      {"ALBUM_ARTIST", "ALBUMARTIST"}, {"ALBUM ARTIST", "ALBUMARTIST"}, {"COMMENTS", "COMMENT"}};
  const std::string upper = upperCase(trimmed(name));
  return kAliases.contains(upper) ? kAliases.at(upper) : upper;
}

std::string joined(const std::vector<std::string>& values) { return fmt::format("{}", fmt::join(values, "; ")); }

std::string upperCase(std::string_view text) {
  std::string upper{text};
  for (char& letter : upper)
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  return upper;
}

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
