#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bandpress {

struct Axis {
  std::string label;  ///< with its unit: "Frequency (Hz)"
  bool logarithmic = false;
  /// An end that is not given follows the data.
  std::optional<double> low{};
  std::optional<double> high{};
  bool reversed = false;  ///< values grow leftward or downward
};

/// A line, broken wherever a value is not finite.
struct Series {
  std::string name;  ///< for the legend; a line without a name has no entry
  std::vector<double> x;
  std::vector<double> y;
  bool dashed = false;
  bool markers = false;
  bool crosses = false;  ///< the markers are crosses, not circles
};

/// A cell is centred on each pair of x and y, which rise. `values` holds all of x for the first y, and so on.
struct HeatMap {
  Axis scale;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> values;
};

struct Panel {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series{};
  std::optional<HeatMap> heatMap{};
};

/// An SVG document with the panels one above another.
std::string plotSvg(const std::string& title, const std::vector<Panel>& panels);

/// Up to about ten round values from `low` to `high`.
std::vector<double> axisTicks(double low, double high, bool logarithmic);

/// Text that is safe in an element or a quoted attribute of HTML or XML, whatever its bytes.
std::string escapeMarkup(std::string_view text);

}  // namespace bandpress
