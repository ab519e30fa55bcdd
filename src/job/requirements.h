// The bounds that --require sets on a finished file, and the verdict on one.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/preset/preset.h"

namespace bandpress {

class Requirements {
 public:
  /// A built-in name or a JSON file. Throws SettingsError with all of a file's problems.
  explicit Requirements(const std::string& nameOrPath);

  /// The rate, if only one is allowed.
  [[nodiscard]] std::optional<Hertz> onlyRate() const;

  /// The member "require" of a result, for the figures of a FileMeter. Warns of those that fail. The output
  /// settings say how mono is played.
  [[nodiscard]] Json judge(const Json& figures, const OutputSettings& output, Warnings& warnings) const;

  struct Bound {
    std::size_t figure = 0;  ///< its row in the table of figures
    std::optional<double> least{};
    std::optional<double> most{};
  };

 private:
  std::string name_;
  std::vector<Bound> bounds_;
};

/// Whether a result holds a verdict that is bad.
bool missesRequirements(const Json& result);

}  // namespace bandpress
