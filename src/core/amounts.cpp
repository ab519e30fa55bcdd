#include "core/amounts.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

namespace bandpress {

namespace {

struct Spelling {
  Unit unit;
  const char* suffixes;  ///< in lower case
  double times = 1.0;
  double over = 1.0;  ///< dividing keeps 10 ms exactly the double that 0.01 s is
};

constexpr std::array kSpellings{Spelling{Unit::Db, "db lu"},
                                Spelling{Unit::Dbfs, "db dbfs"},
                                Spelling{Unit::DbSpl, "db dbspl spl"},
                                Spelling{Unit::DbHl, "db dbhl"},
                                Spelling{Unit::Dbtp, "db dbtp dbfs"},
                                Spelling{Unit::Lufs, "lufs lkfs dblufs"},
                                Spelling{Unit::Ms, "ms msec"},
                                Spelling{Unit::Ms, "s sec secs second seconds", 1000.0},
                                Spelling{Unit::Ms, "us \u00B5s \u03BCs", 1.0, 1000.0},
                                Spelling{Unit::Second, "s sec secs second seconds"},
                                Spelling{Unit::Second, "ms msec", 1.0, 1000.0},
                                Spelling{Unit::Second, "min", 60.0},
                                Spelling{Unit::Second, "h", 3600.0},
                                Spelling{Unit::Hz, "hz"},
                                Spelling{Unit::Hz, "khz k", 1000.0},
                                Spelling{Unit::Kbps, "k kbps kb/s kbit kbit/s"},
                                Spelling{Unit::Ratio, ":1"},
                                Spelling{Unit::Share, "%", 1.0, 100.0}};

struct Naming {
  const char* names;
  const char* description;
};

// In the order of Unit.
constexpr std::array kNamings{Naming{"", "a number"},
                              Naming{"db", "a number of dB"},
                              Naming{"dbfs", "a level in dB"},
                              Naming{"spl", "a level in dB SPL"},
                              Naming{"hl", "a level in dB HL"},
                              Naming{"dbtp", "a peak in dBTP"},
                              Naming{"lufs", "a loudness in LUFS"},
                              Naming{"ms", "a time in ms or s"},
                              Naming{"seconds time t", "a time such as 90, 250ms or 1:30.5"},
                              Naming{"hz", "a frequency in Hz or kHz"},
                              Naming{"kbps", "a bitrate in kbit/s"},
                              Naming{"ratio r", "a ratio such as 3 or 3:1"},
                              Naming{"share", "a share such as 0.5 or 50%"}};

/// In lower case, with plain minus signs and spaces.
std::string plain(std::string_view text) {
  const std::string spaced = replaced(replaced(text, "\u00A0", " "), "\u202F", " ");
  return lowerCase(trimmed(replaced(replaced(spaced, "\u2212", "-"), "\u2013", "-")));
}

/// A comma is a decimal point, unless it could separate thousands.
std::optional<double> parseDecimal(const std::string& digits) {
  const std::size_t comma = digits.find(',');
  if (comma == std::string::npos) return parseNumber(digits);
  const std::size_t decimals = digits.size() - comma - 1;
  if (decimals == 0 || (decimals == 3 && parseNumber(digits.substr(0, comma)) != 0.0)) return {};
  return parseNumber(replaced(digits, ",", "."));
}

/// M:SS or H:MM:SS, with decimals on the seconds.
std::optional<double> parseClock(const std::string& text) {
  const std::vector<std::string> fields = split(text, ':');
  if (fields.size() > 3 || text.find_first_not_of("0123456789:.") != std::string::npos) return {};
  double seconds = 0.0;
  for (const std::string& field : fields) {
    const std::optional<double> count = parseNumber(field);
    if (!count || (&field != &fields.front() && *count >= 60.0)) return {};
    if (&field != &fields.back() && *count != std::floor(*count)) return {};
    seconds = 60.0 * seconds + *count;
  }
  return seconds;
}

/// Without the last bit of error that a product can have, so that 44.1 kHz is a whole number.
std::optional<double> tidy(double value) { return parseNumber(fmt::format("{:.15g}", value)); }

}  // namespace

Unit unitNamed(std::string_view name) {
  const auto* const found =
      std::ranges::find_if(kNamings, [&](const Naming& naming) { return isOneOf(lowerCase(name), naming.names); });
  return found == kNamings.end() ? Unit::None : static_cast<Unit>(found - kNamings.begin());
}

std::string describe(Unit unit) { return kNamings[static_cast<std::size_t>(unit)].description; }

std::optional<double> parseAmount(std::string_view text, Unit unit) {
  const std::string typed = plain(text);
  if (unit == Unit::Second && typed.find(':') != std::string::npos) return parseClock(typed);
  const std::size_t end = std::min(typed.size(), typed.find_first_not_of("0123456789+-.,e"));
  const std::optional<double> number = parseDecimal(typed.substr(0, end));
  const std::string suffix = replaced(typed.substr(end), " ", "");
  if (!number || suffix.empty()) return number;
  for (const Spelling& spelling : kSpellings)
    if (spelling.unit == unit && isOneOf(suffix, spelling.suffixes))
      return tidy(*number * spelling.times / spelling.over);
  return {};
}

std::optional<std::vector<double>> parseAmounts(std::string_view text, Unit unit) {
  std::string list = plain(text);
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<std::string> entries;
  for (const std::string& part : split(replaced(list, ";", ","), ',')) {
    const std::size_t before = entries.size();
    for (const std::string& word : split(part, ' ')) {
      if (word.empty()) continue;
      if (entries.size() > before && word.front() >= 'a' && word.front() <= 'z')
        entries.back() += word;  // its unit
      else
        entries.push_back(word);
    }
    if (entries.size() == before) return {};
  }
  std::vector<double> amounts;
  for (const std::string& entry : entries) {
    const std::optional<double> amount = parseAmount(entry, unit);
    // "2,500" and "1,5 kHz" are likelier one frequency than two, of which nobody hears the first.
    const bool doubtful = unit == Unit::Hz && &entry != &entries.back() && parseNumber(entry).value_or(10.0) < 10.0;
    if (!amount || doubtful) return {};
    amounts.push_back(*amount);
  }
  return amounts;
}

double amountOf(const std::string& option, std::string_view text, Unit unit) {
  if (const std::optional<double> amount = parseAmount(text, unit)) return *amount;
  throw SettingsError{fmt::format("{}: expected {}, found \"{}\"", option, describe(unit), text)};
}

}  // namespace bandpress
