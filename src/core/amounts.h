#pragma once

// Numbers as people type them: +3, .5, 2,5, 10ms, -16 LUFS, 1.5k, 3:1, 50%, 1:30.5.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bandpress {

/// The unit in which a number is wanted. Another unit of the same kind is converted, and any other refused.
enum class Unit { None, Db, Dbfs, DbSpl, DbHl, Dbtp, Lufs, Ms, Second, Hz, Kbps, Ratio, Share };

/// The unit of an option's value name or of the end of a key's name, in either case: DB, DBFS, SPL, DBTP, LUFS, MS,
/// SECONDS (or TIME, or T), HZ, KBPS, RATIO (or R), SHARE. Any other name has none.
Unit unitNamed(std::string_view name);

/// "a time in ms or s", for messages.
std::string describe(Unit unit);

/// Nothing unless the meaning is plain: "1,500" could be one number or another.
std::optional<double> parseAmount(std::string_view text, Unit unit);

/// The same for a list with commas, semicolons or spaces between its entries, in brackets or not.
std::optional<std::vector<double>> parseAmounts(std::string_view text, Unit unit);

/// Like parseAmount(), but throws SettingsError, which names the option.
double amountOf(const std::string& option, std::string_view text, Unit unit);

}  // namespace bandpress
