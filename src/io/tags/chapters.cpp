#include "io/tags/chapters.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"
#include "io/tags/frame_fields.h"

namespace bandpress {

namespace {

constexpr std::string_view kChapter = "CHAPTER";
constexpr std::string_view kDigits = "0123456789";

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

}  // namespace bandpress
