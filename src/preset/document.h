#pragma once

#include <set>
#include <string>
#include <vector>

#include "preset/keys.h"

namespace bandpress {

/// What is wrong with one preset, each problem with its path.
class Problems {
 public:
  explicit Problems(std::string origin) : origin_{std::move(origin)} {}
  void add(const std::string& path, const std::string& problem);
  /// Whether one lies at this path, inside it, or on the way to it.
  [[nodiscard]] bool touches(const std::string& path) const;
  [[nodiscard]] bool any() const { return !lines_.empty(); }
  /// Throws one SettingsError with them all, if there are any.
  void raise() const;

 private:
  std::string origin_;
  std::vector<std::string> lines_;
  std::set<std::string> paths_;
};

std::string joinPath(const std::string& path, const std::string& name);
/// Whether `path` is `parent` or lies inside it.
bool isWithin(const std::string& path, const std::string& parent);
/// The PATH of PATH=VALUE.
std::string pathOf(const std::string& assignment);

/// Parses JSON with comments, where a number that JSON does not know is text. Keys that appear twice are problems;
/// broken text is raised at once.
Json parseDocument(const std::string& text, Problems& problems);

/// Applies PATH=VALUE and returns the path. A value that is not JSON is text; entries of lists count from 1.
std::string applyOverride(const std::string& assignment, Json& document, Problems& problems);

void removeKey(const std::string& path, Json& document);

}  // namespace bandpress
