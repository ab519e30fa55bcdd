#include "cli/commands/measure_plots.h"

#include <algorithm>
#include <cmath>

namespace bandpress::cli {

namespace {

constexpr std::size_t kMostNamedBands = 6;

Axis frequencyAxis() { return {"Frequency (Hz)", true}; }
Axis distortionAxis() { return {"THD (%)", true}; }

/// Spans at least one unit, so that rounding noise looks as flat as it is.
Axis calmAxis(const std::string& label, const std::vector<Series>& lines) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Series& line : lines)
    for (const double value : line.y) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  if (high - low >= 0.0 && high - low < 1.0) return {label, false, (low + high - 1.0) / 2.0, (low + high + 1.0) / 2.0};
  return {label};
}

Panel linePanel(const std::string& title, const Axis& x, const std::string& yLabel, const std::vector<Series>& lines) {
  return {title, x, calmAxis(yLabel, lines), lines};
}

/// The sum and the bands, from every third column.
std::vector<Series> bandSeries(const Table& table, std::size_t firstColumn) {
  const std::vector<double>& hertz = table.column("frequency_hz");
  const std::size_t bands = table.columns.size() / 3 - 1;
  std::vector<Series> lines{{"sum", hertz, table.columns[firstColumn].values, true}};
  for (std::size_t band = 1; band <= bands; ++band)
    lines.push_back({bands <= kMostNamedBands ? "band " + std::to_string(band) : "", hertz,
                     table.columns[firstColumn + 3 * band].values});
  return lines;
}

std::vector<double> distinct(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

}  // namespace

std::vector<Panel> responsePanels(const Table& table) {
  return {{"Magnitude", frequencyAxis(), {"Gain (dB)", false, -100.0, 10.0}, bandSeries(table, 1)},
          linePanel("Phase", frequencyAxis(), "Phase (degrees)", bandSeries(table, 2)),
          linePanel("Group delay", frequencyAxis(), "Delay (ms)", bandSeries(table, 3))};
}

std::vector<Panel> curvePanels(const Table& table) {
  const Axis level{"Input level (dBFS)"};
  const std::vector<double>& input = table.column("input_db");
  return {linePanel("Output", level, "Output level (dBFS)",
                    {{"output", input, table.column("output_db")}, {"unchanged", input, input, true}}),
          linePanel("Gain", level, "Gain (dB)", {{"", input, table.column("gain_db")}})};
}

std::vector<Panel> distortionPanels(const Table& table, const std::string& against) {
  const std::string title = "Total harmonic distortion";
  const Axis attack{"Attack (ms)", true};
  const Axis release{"Release (ms)", true};
  const std::vector<double>& thd = table.column("thd_percent");
  const auto along = [&](const Axis& x, const char* column) {
    return std::vector<Panel>{
        {title, x, distortionAxis(), {{.name = "", .x = table.column(column), .y = thd, .markers = true}}}};
  };
  if (against == "frequency") return along(frequencyAxis(), "frequency_hz");
  if (against == "level") return along({"Input level (dBFS)"}, "level_db");
  if (against == "attack") return along(attack, "attack_ms");
  if (against == "release") return along(release, "release_ms");
  const HeatMap map{distortionAxis(), distinct(table.column("attack_ms")), distinct(table.column("release_ms")), thd};
  return {{title, attack, release, {}, map}};
}

std::vector<Panel> stepPanels(const Table& table) {
  const Axis time{"Time (ms)"};
  const std::vector<double>& times = table.column("time_ms");
  const Table::Column& input = table.columns[1];
  return {linePanel("Level", time, input.name == "input_db" ? "Level (dBFS)" : "Level (dB SPL)",
                    {{"output", times, table.columns[2].values}, {"input", times, input.values, true}}),
          linePanel("Gain", time, "Gain (dB)", {{"", times, table.column("gain_db")}})};
}

std::vector<Panel> sweepPanels(const Table& table) {
  return {linePanel("Gain along the sweep", frequencyAxis(), "Gain (dB)",
                    {{"", table.column("frequency_hz"), table.column("gain_db")}})};
}

}  // namespace bandpress::cli
