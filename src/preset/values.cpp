#include "preset/values.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <set>

#include "bandpress/core/limits.h"
#include "bandpress/core/text.h"

namespace bandpress {

void refuse(const std::string& expected, const Json& found) {
  std::string shown = found.dump(-1, ' ', true, Json::error_handler_t::replace);
  if (shown.size() > 60) shown = shown.substr(0, 57) + "...";
  throw BadValue{fmt::format("expected {}, found {}{}", expected, found.is_string() ? "the text " : "", shown)};
}

std::string describe(Bounds bounds) { return fmt::format("{:g} to {:g}", bounds.least, bounds.most); }

double readNumber(const Json& value, Bounds bounds) {
  if (!value.is_number() || value.get<double>() < bounds.least || value.get<double>() > bounds.most)
    refuse("a number from " + describe(bounds), value);
  return value.get<double>();
}

int readWhole(const Json& value, Bounds bounds) {
  const double number = readNumber(value, bounds);
  if (number != std::floor(number)) refuse("a whole number", value);
  return static_cast<int>(number);
}

bool readFlag(const Json& value) {
  if (!value.is_boolean()) refuse("true or false", value);
  return value.get<bool>();
}

std::size_t readChoice(const Json& value, const std::vector<std::string>& choices) {
  const std::string expected = fmt::format("one of {}", fmt::join(choices, ", "));
  if (!value.is_string()) refuse(expected, value);
  const std::string word = lowerCase(trimmed(value.get_ref<const std::string&>()));
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) refuse(expected + suggestion(word, choices), value);
  return static_cast<std::size_t>(found - choices.begin());
}

std::string readName(const Json& value) {
  constexpr std::ptrdiff_t kLongest = 40;
  std::string name = value.is_string() ? value.get<std::string>() : "";
  const auto startsCharacter = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U; };
  if (name.empty() || std::ranges::count_if(name, startsCharacter) > kLongest || name != printable(name) ||
      name != trimmed(name) || name.find_first_of(".=") != std::string::npos || parseNumber(name))
    refuse(fmt::format("a name of up to {} characters that is no number, without . or =", kLongest), value);
  return name;
}

double readRatio(const Json& value) {
  if (value.is_string() && lowerCase(trimmed(value.get_ref<const std::string&>())) == "inf") return HUGE_VAL;
  if (!value.is_number() || value.get<double>() < 1.0) refuse("a number of at least 1, or \"inf\"", value);
  return value.get<double>();
}

std::vector<Hertz> readFrequencies(const Json& value, std::size_t most) {
  if (!value.is_array() || value.empty() || value.size() > most)
    refuse(fmt::format("a list of 1 to {} frequencies", most), value);
  std::vector<Hertz> frequencies;
  for (const Json& entry : value) frequencies.push_back({readNumber(entry, {1.0, kMaxRate.value / 2.0})});
  if (std::ranges::adjacent_find(frequencies, std::greater_equal{}) != frequencies.end())
    refuse("rising frequencies", value);
  return frequencies;
}

std::vector<CurvePoint> readPoints(const Json& value) {
  if (!value.is_array() || value.size() < 2 || value.size() > 64) refuse("a list of 2 to 64 [in, out] points", value);
  std::vector<CurvePoint> points;
  for (const Json& entry : value) {
    if (!entry.is_array() || entry.size() != 2) refuse("a point as [in, out]", entry);
    const CurvePoint point{{readNumber(entry[0], {-200.0, 200.0})}, {readNumber(entry[1], {-200.0, 200.0})}};
    if (!points.empty() && point.in < points.back().in + Decibels{0.001}) refuse("rising input levels", value);
    points.push_back(point);
  }
  return points;
}

std::vector<LinkGroup> readGroups(const Json& value) {
  std::vector<LinkGroup> groups;
  std::set<int> seen;
  for (const Json& entry : value) {
    if (!entry.is_array() || entry.empty()) refuse("groups of channels such as [[1, 2], [3]]", value);
    groups.emplace_back();
    for (const Json& number : entry) {
      const int channel = readWhole(number, {1.0, kMaxChannels});
      if (!seen.insert(channel).second) throw BadValue{fmt::format("channel {} is named twice", channel)};
      groups.back().push_back(static_cast<std::size_t>(channel - 1));
    }
  }
  if (groups.empty()) refuse("at least one group of channels", value);
  return groups;
}

}  // namespace bandpress
