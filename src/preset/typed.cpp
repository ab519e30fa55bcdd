#include "preset/typed.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"

#include "core/amounts.h"

namespace bandpress {

namespace {

/// Where the string, comment, number or single character that starts at `at` ends.
std::size_t endOfToken(const std::string& text, std::size_t at) {
  const auto after = [&](std::string_view close) {
    return std::min(text.find(close, at + 2), text.size() - close.size()) + close.size();
  };
  if (text.compare(at, 2, "//") == 0) return after("\n");
  if (text.compare(at, 2, "/*") == 0) return after("*/");
  if (text[at] == '"') {
    for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1U : 0U;
    return std::min(at + 1, text.size());
  }
  if (std::string_view{"0123456789+-."}.find(text[at]) == std::string_view::npos) return at + 1;
  return std::min(text.find_first_of(",[]{}\"/\\\t\n\r", at), text.size());
}

Unit unitOf(const Key& key) {
  if (isOneOf(key.name, "threshold_db floor_db points")) return Unit::Dbfs;
  if (key.name.ends_with("spl_db")) return Unit::DbSpl;
  if (key.name == "mix") return Unit::Share;
  return unitNamed(split(key.name, '_').back());
}

/// The texts in it that are amounts become numbers, at any depth.
Json withNumbers(Json value, Unit unit) {
  if (value.is_array())
    for (Json& entry : value) entry = withNumbers(entry, unit);
  if (!value.is_string()) return value;
  const std::optional<double> amount = parseAmount(value.get_ref<const std::string&>(), unit);
  return amount ? Json(*amount) : value;
}

std::string textOf(const Json& value) {
  return lowerCase(trimmed(value.is_string()   ? value.get_ref<const std::string&>()
                           : value.is_number() ? value.dump()
                                               : ""));
}

/// What else the value could mean. No key takes two of these.
std::vector<Json> otherReadings(const Json& value, Unit unit) {
  std::vector<Json> readings;
  const std::string text = textOf(value);
  const auto offer = [&](const char* words, const Json& meaning) {
    if (isOneOf(text, words)) readings.push_back(meaning);
  };
  offer("true yes on 1", true);
  offer("false no off 0", false);
  offer("null none off", nullptr);
  offer("inf:1 infinity \u221E \u221E:1", "inf");
  if (const auto list = parseAmounts(text, unit); list && unit == Unit::Hz) readings.emplace_back(*list);
  return readings;
}

/// Why the key refuses the value; nothing if it takes it.
std::optional<std::string> refusalOf(const Key& key, const Json& value) {
  try {
    Draft trial;
    key.read(value, trial);
    return {};
  } catch (const BadValue& bad) {
    return bad.what();
  }
}

}  // namespace

std::string quoteTypedNumbers(const std::string& text) {
  std::string quoted;
  for (std::size_t at = 0; at < text.size();) {
    const std::string token = text.substr(at, endOfToken(text, at) - at);
    const bool isNumber = token.size() > 1 && token.front() != '"' && token.front() != '/';
    quoted += isNumber && !Json::accept(token) ? fmt::format("\"{}\"", trimmed(token)) : token;
    at += token.size();
  }
  return quoted;
}

Json plainValue(const Key& key, const Json& value) {
  if (!refusalOf(key, value)) return value;
  const Unit unit = unitOf(key);
  Json numbers = withNumbers(value, unit);
  std::optional<std::string> refusal = refusalOf(key, numbers);
  if (!refusal) return numbers;
  for (const Json& reading : otherReadings(value, unit)) {
    const std::optional<std::string> other = refusalOf(key, reading);
    if (!other) return reading;
    if (reading.is_array() && refusal->starts_with("expected a list")) refusal = other;
  }
  const bool mistyped =
      numbers.is_string() && unit != Unit::None && textOf(value).find_first_of("0123456789") != std::string::npos;
  throw BadValue{*refusal + (mistyped ? fmt::format(", which is not {}", describe(unit)) : "")};
}

}  // namespace bandpress
