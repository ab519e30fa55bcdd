#include "cli/signal_options.h"

#include <fmt/format.h>
#include <array>
#include <utility>

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"

#include "core/amounts.h"

namespace bandpress::cli {

namespace {

struct Range {
  double low;
  double high;
  const char* what;
  Unit unit;
};

// In the order of SignalOptions::Kind.
constexpr std::array<Range, 5> kRanges{{{1.0, kMaxRate.value / 2.0, "a frequency in Hz", Unit::Hz},
                                        {-200.0, 60.0, "a level in dBFS", Unit::Dbfs},
                                        {0.001, 3600.0, "a time in seconds", Unit::Second},
                                        {0.001, 10000.0, "a time in ms", Unit::Ms},
                                        {1.0, 100000.0, "a whole number", Unit::None}}};

}  // namespace

Option SignalOptions::declare(const std::string& name, const std::string& help, const std::string& valueName) {
  return {name, &values_[name], help, valueName};
}

double SignalOptions::take(const std::string& name, Kind kind, double fallback) {
  const Range& range = kRanges[static_cast<std::size_t>(kind)];
  const std::optional<std::string> text = std::exchange(values_.at(name), std::nullopt);
  const double value = text ? amountOf(name, *text, range.unit) : fallback;
  if (kind == Kind::Count && value != std::floor(value))
    throw SettingsError{fmt::format("{}: expected a whole number, found {:g}", name, value)};
  return within(name, value, range.low, range.high, range.what);
}

void SignalOptions::refuseRest(const std::string& subject) const {
  for (const auto& [name, value] : values_) refuseOption(value.has_value(), name, subject);
}

Hertz rateOption(double rate) { return {within("--rate", rate, kMinRate.value, kMaxRate.value, "a rate in Hz")}; }

void refuseOption(bool given, const std::string& name, const std::string& subject) {
  if (given) throw SettingsError{fmt::format("{} has no meaning for {}; leave it out", name, subject)};
}

}  // namespace bandpress::cli
