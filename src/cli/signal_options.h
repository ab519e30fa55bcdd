#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/units.h"

#include "cli/command.h"

namespace bandpress::cli {

/// The options that shape a test signal. Each signal or test takes those that it needs, with its own defaults, and
/// refuses any that are left.
class SignalOptions {
 public:
  enum class Kind { Frequency, Level, Duration, Time, Count };

  /// Adds an option, which then points into this object.
  Option declare(const std::string& name, const std::string& help, const std::string& valueName);

  /// The option's value, which must lie in the range of its kind.
  double take(const std::string& name, Kind kind, double fallback);
  Hertz frequency(const std::string& name, double fallback) { return {take(name, Kind::Frequency, fallback)}; }
  Decibels level(const std::string& name, double fallback) { return {take(name, Kind::Level, fallback)}; }
  Seconds duration(double fallback) { return {take("--duration", Kind::Duration, fallback)}; }
  std::size_t count(const std::string& name, double fallback) {
    return static_cast<std::size_t>(take(name, Kind::Count, fallback));
  }

  [[nodiscard]] bool has(const std::string& name) const { return values_.at(name).has_value(); }
  void refuseRest(const std::string& subject) const;

 private:
  std::map<std::string, std::optional<std::string>> values_;
};

/// The value of --rate, checked.
Hertz rateOption(double rate);

/// Refuses an option that was given where it has no meaning.
void refuseOption(bool given, const std::string& name, const std::string& subject);

}  // namespace bandpress::cli
