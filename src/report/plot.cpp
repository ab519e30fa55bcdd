#include "bandpress/report/plot.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "bandpress/core/text.h"

namespace bandpress {

namespace {

constexpr double kPageWidth = 900.0;
constexpr double kHeading = 36.0;
constexpr double kPanelHeight = 310.0;
// The frame of the data within a panel.
constexpr double kLeft = 76.0;
constexpr double kWidth = 660.0;
constexpr double kTop = 30.0;
constexpr double kHeight = 230.0;

// Okabe and Ito's colours, and stops of viridis: both stay distinct under colour blindness.
constexpr std::array kLineColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
constexpr std::array<std::array<double, 3>, 5> kHeatColours{
    {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};

/// Places values along an axis, from 0 to 1.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<double>& values, double margin)
      : logarithmic_{axis.logarithmic}, reversed_{axis.reversed} {
    for (const double value : values) {
      if (!std::isfinite(warp(value))) continue;
      low_ = std::min(low_, warp(value));
      high_ = std::max(high_, warp(value));
    }
    if (low_ > high_) low_ = high_ = 0.0;
    if (axis.low) low_ = warp(*axis.low);
    if (axis.high) high_ = warp(*axis.high);
    const bool flat = high_ - low_ < 1e-9;
    const double room = flat ? 1.0 + low_ - high_ : (high_ - low_) * margin;
    if (!axis.low) low_ -= room;
    if (!axis.high || high_ <= low_) high_ += room;
  }

  double operator()(double value) const {
    return (reversed_ ? high_ - warp(value) : warp(value) - low_) / (high_ - low_);
  }
  [[nodiscard]] std::vector<double> ticks() const { return axisTicks(unwarp(low_), unwarp(high_), logarithmic_); }

 private:
  [[nodiscard]] double warp(double value) const { return logarithmic_ ? std::log10(value) : value; }
  [[nodiscard]] double unwarp(double value) const { return logarithmic_ ? std::pow(10.0, value) : value; }

  bool logarithmic_;
  bool reversed_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

std::string label(double x, double y, std::string_view anchor, std::string_view text, std::string_view style = "") {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}' {}>{}</text>\n", x, y, anchor, style,
                     escapeMarkup(text));
}

std::string uprightLabel(double x, std::string_view text) {
  return label(-kHeight / 2.0, x, "middle", text, "transform='rotate(-90)'");
}

std::string box(double x, double y, double width, double height, std::string_view fill) {
  return fmt::format("<rect x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' fill='{}'/>\n", x, y, width, height,
                     fill);
}

std::string drawAxes(const Panel& panel, const Scale& x, const Scale& y) {
  std::string svg = label(0.0, -8.0, "start", panel.title, "font-weight='bold'");
  for (const double tick : x.ticks()) {
    const double at = x(tick) * kWidth;
    svg +=
        box(at - 0.5, 0.0, 1.0, kHeight + 4.0, "#ddd") + label(at, kHeight + 17.0, "middle", fmt::format("{:g}", tick));
  }
  for (const double tick : y.ticks()) {
    const double at = (1.0 - y(tick)) * kHeight;
    svg += box(-4.0, at - 0.5, kWidth + 4.0, 1.0, "#ddd") + label(-7.0, at + 4.0, "end", fmt::format("{:g}", tick));
  }
  svg += fmt::format("<rect width='{}' height='{}' fill='none' stroke='#555'/>\n", kWidth, kHeight);
  return svg + label(kWidth / 2.0, kHeight + 36.0, "middle", panel.x.label) + uprightLabel(-58.0, panel.y.label);
}

std::string strokeOf(const Series& series, std::size_t index) {
  return fmt::format("fill='none' stroke='{}' stroke-width='1.5' stroke-linejoin='round'{}",
                     kLineColours[index % kLineColours.size()], series.dashed ? " stroke-dasharray='6 4'" : "");
}

std::string drawMarker(const Series& series, double x, double y) {
  if (series.crosses)
    return fmt::format("<path d='M{:.1f} {:.1f}l9 9m0 -9l-9 9' stroke-dasharray='none'/>", x - 4.5, y - 4.5);
  return fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='4' stroke-dasharray='none'/>", x, y);
}

std::string drawLine(const Series& series, std::size_t index, const Scale& x, const Scale& y) {
  std::string path;
  std::string markers;
  bool joined = false;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    const double across = x(series.x[i]) * kWidth;
    const double down = (1.0 - y(series.y[i])) * kHeight;
    const bool exists = std::isfinite(across) && std::isfinite(down);
    if (exists) path += fmt::format("{}{:.1f} {:.1f}", joined ? 'L' : 'M', across, down);
    if (exists && series.markers) markers += drawMarker(series, across, down);
    joined = exists;
  }
  return fmt::format("<g {}><path d='{}'/>{}</g>\n", strokeOf(series, index), path, markers);
}

std::string drawLegend(const std::vector<Series>& lines) {
  std::string svg;
  double down = 8.0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].name.empty()) continue;
    svg += fmt::format("<path d='M{} {}h22' {}/>", kWidth + 10.0, down, strokeOf(lines[i], i));
    svg += label(kWidth + 38.0, down + 4.0, "start", lines[i].name);
    down += 18.0;
  }
  return svg;
}

std::string heatColour(double share) {
  if (std::isnan(share)) return "#bbb";
  const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(kHeatColours.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(place), kHeatColours.size() - 2);
  std::string colour = "#";
  for (std::size_t c = 0; c < 3; ++c) {
    const double part = std::lerp(kHeatColours[stop][c], kHeatColours[stop + 1][c], place - static_cast<double>(stop));
    colour += fmt::format("{:02x}", std::lround(part));
  }
  return colour;
}

/// Halfway between the centres, and the frame at both ends.
std::vector<double> cellEdges(const std::vector<double>& centres, const Scale& scale) {
  std::vector<double> edges{0.0};
  for (std::size_t i = 1; i < centres.size(); ++i) edges.push_back((scale(centres[i - 1]) + scale(centres[i])) / 2.0);
  edges.push_back(1.0);
  return edges;
}

std::string drawHeatMap(const HeatMap& map, const Scale& x, const Scale& y) {
  const Scale heat{map.scale, map.values, 0.0};
  const std::vector<double> across = cellEdges(map.x, x);
  const std::vector<double> up = cellEdges(map.y, y);
  std::string svg = "<g shape-rendering='crispEdges'>";
  for (std::size_t row = 0; row < map.y.size(); ++row)
    for (std::size_t c = 0; c < map.x.size(); ++c)
      svg += box(across[c] * kWidth, (1.0 - up[row + 1]) * kHeight, (across[c + 1] - across[c]) * kWidth + 0.2,
                 (up[row + 1] - up[row]) * kHeight + 0.2, heatColour(heat(map.values.at(row * map.x.size() + c))));
  for (int down = 0; down < kHeight; down += 2)
    svg += box(kWidth + 16.0, down, 16.0, 2.0, heatColour(1.0 - down / kHeight));
  svg += "</g>\n";
  for (const double tick : heat.ticks())
    svg += label(kWidth + 37.0, (1.0 - heat(tick)) * kHeight + 4.0, "start", fmt::format("{:g}", tick));
  return svg + uprightLabel(kWidth + 100.0, map.scale.label);
}

std::string drawPanel(const Panel& panel) {
  std::vector<double> xs = panel.heatMap ? panel.heatMap->x : std::vector<double>{};
  std::vector<double> ys = panel.heatMap ? panel.heatMap->y : std::vector<double>{};
  for (const Series& series : panel.series) {
    xs.insert(xs.end(), series.x.begin(), series.x.end());
    ys.insert(ys.end(), series.y.begin(), series.y.end());
  }
  const Scale x{panel.x, xs, panel.heatMap ? 0.04 : 0.0};
  const Scale y{panel.y, ys, 0.04};
  std::string svg = drawAxes(panel, x, y);
  if (panel.heatMap) svg += drawHeatMap(*panel.heatMap, x, y);
  svg += fmt::format("<svg width='{}' height='{}'>\n", kWidth, kHeight);  // clips the lines to the frame
  for (std::size_t i = 0; i < panel.series.size(); ++i) svg += drawLine(panel.series[i], i, x, y);
  return svg + "</svg>\n" + drawLegend(panel.series);
}

std::vector<double> decadeTicks(double low, double high) {
  const double decades = std::log10(high) - std::log10(low);
  const int stride = static_cast<int>(decades / 10.0) + 1;
  std::vector<double> ticks;
  for (auto power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high) + 1e-9; power += stride)
    for (const double digit : {1.0, 2.0, 5.0}) {
      const double tick = digit * std::pow(10.0, power);
      const bool inside = tick >= low * (1.0 - 1e-9) && tick <= high * (1.0 + 1e-9);
      if (inside && (digit == 1.0 || decades < 3.6)) ticks.push_back(tick);
    }
  return ticks;
}

}  // namespace

std::vector<double> axisTicks(double low, double high, bool logarithmic) {
  if (!std::isfinite(high - low) || high <= low) return {};
  if (logarithmic && low > 0.0 && high > 8.0 * low) return decadeTicks(low, high);
  const double least = (high - low) / 10.0;
  const double decade = std::pow(10.0, std::floor(std::log10(least)));
  double step = 10.0 * decade;
  for (const double digit : {5.0, 2.0, 1.0})
    if (digit * decade >= least * (1.0 - 1e-9)) step = digit * decade;
  const double first = std::ceil(low / step - 1e-9);
  std::vector<double> ticks;
  for (int i = 0; i <= 10 && first + i <= high / step + 1e-9; ++i) ticks.push_back((first + i) * step);
  return ticks;
}

std::string escapeMarkup(std::string_view text) {
  std::string safe;
  for (const char letter : printableLines(text)) {
    switch (letter) {
      case '&': safe += "&amp;"; break;
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '"': safe += "&quot;"; break;
      case '\'': safe += "&#39;"; break;
      default: safe += letter;
    }
  }
  return safe;
}

std::string plotSvg(const std::string& title, const std::vector<Panel>& panels) {
  const double height = kHeading + kPanelHeight * static_cast<double>(panels.size());
  std::string svg = fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' role='img' "
      "font-family='sans-serif' font-size='12'>\n<title>{2}</title>\n",
      kPageWidth, height, escapeMarkup(title));
  svg += box(0.0, 0.0, kPageWidth, height, "#fff") + label(kLeft, 26.0, "start", title, "font-size='17'");
  double top = kHeading + kTop;
  for (const Panel& panel : panels) {
    svg += fmt::format("<g transform='translate({} {})'>\n{}</g>\n", kLeft, top, drawPanel(panel));
    top += kPanelHeight;
  }
  return svg + "</svg>\n";
}

}  // namespace bandpress
