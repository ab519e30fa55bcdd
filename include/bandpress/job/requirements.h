#pragma once

// The bounds that --require sets on a finished file, and the verdict on one.

#include "bandpress/io/input_file.h"
#include "bandpress/meter/figures.h"

namespace bandpress {

/// Every figure of a file that can have a bound.
struct FileFigures {
  FileInfo file;
  Figures audio;
  Decibels noiseFloor, maxMomentary, maxShortTerm;
};

/// One bound, and how a file fares with it.
struct Check {
  enum class Kind { Number, Count, Flag };
  std::string figure;  ///< its name in a file of bounds
  std::optional<double> least{}, most{};
  Kind kind = Kind::Number;
  std::optional<double> value{};  ///< none where the file has no such figure
  bool met = false;
  std::string label{}, found{}, bound{};  ///< the same in words
};

struct Verdict {
  std::string name;
  bool met = true;
  bool decidedByDualMono = false;
  std::vector<Check> checks{};
  std::string warning{};  ///< empty for a plain pass
};

class Requirements {
 public:
  /// r128, a85, podcast, acx or a JSON file. Throws SettingsError with all of a file's problems.
  explicit Requirements(const std::string& nameOrPath);
  /// The rate, if only one is allowed.
  [[nodiscard]] std::optional<Hertz> onlyRate() const;
  [[nodiscard]] Verdict judge(const FileFigures& figures, MonoPlayback mono = MonoPlayback::Single) const;

 private:
  Verdict blank_;
};

}  // namespace bandpress
