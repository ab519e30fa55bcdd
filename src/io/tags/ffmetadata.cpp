#include "io/tags/foreign.h"

#include <algorithm>

#include "bandpress/core/text.h"

#include "io/tags/frame_fields.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

struct Line {
  std::string name;
  std::optional<std::string> value;
};

/// Takes a line off the text. A backslash escapes the next letter, which may be a line's end.
Line takeLine(std::string_view& text) {
  Line line;
  std::size_t at = 0;
  for (; at < text.size() && text[at] != '\n'; ++at) {
    if (text[at] == '=' && !line.value) {
      line.value.emplace();
      continue;
    }
    if (text[at] == '\\' && at + 1 < text.size()) ++at;
    (line.value ? *line.value : line.name) += text[at];
  }
  text.remove_prefix(std::min(at + 1, text.size()));
  return line;
}

}  // namespace

Metadata parseFfmetadata(std::string_view text, Hertz rate) {
  Metadata metadata;
  std::string section;
  Seconds tick{};
  while (!text.empty()) {
    const Line line = takeLine(text);
    const std::string name = usualTagName(asUtf8(line.name));
    if (!line.value) {
      if (name.starts_with('[')) section = name;
      if (name == "[CHAPTER]") metadata.markers.emplace_back();
    } else if (section.empty()) {
      const bool namesContainer = name == "MAJOR_BRAND" || name == "MINOR_VERSION" || name == "COMPATIBLE_BRANDS";
      if (!namesContainer && !line.value->empty()) metadata.tags[name] = {asUtf8(*line.value)};
    } else if (section == "[CHAPTER]") {
      const std::vector<std::string> parts = split(*line.value, '/');
      const double number = parts.empty() ? 0.0 : parseNumber(parts.front()).value_or(0.0);
      if (name == "TIMEBASE" && parts.size() == 2)
        tick = Seconds{number / std::max(1.0, parseNumber(parts[1]).value_or(1.0))};
      if (name == "START") metadata.markers.back().start = frameAt(tick * number, rate);
      if (name == "END") metadata.markers.back().end = frameAt(tick * number, rate);
      if (name == "TITLE") metadata.markers.back().title = asUtf8(*line.value);
    }
  }
  return metadata;
}

}  // namespace bandpress
