
#include "bandpress/dsp/fft.h"
#include "bandpress/lab/measurements.h"

namespace bandpress {

namespace {

/// Holds whole cycles of any whole frequency, so each harmonic falls on one bin and needs no window.
constexpr Seconds kAnalysis{1.0};

Samples steadyOutput(const Bench& bench, Hertz frequency, Decibels level) {
  const Seconds length = bench.settling() + kAnalysis + bench.foresight();
  Samples output = bench.play(toneSignal({{frequency, level, length}}, bench.rate()));
  output.erase(output.begin(), output.begin() + static_cast<std::ptrdiff_t>(framesIn(bench.settling(), bench.rate())));
  output.resize(framesIn(kAnalysis, bench.rate()));
  return output;
}

/// The squared amplitudes of the fundamental and of its harmonics below half the rate.
std::vector<double> harmonicPowers(const Samples& second, Hertz fundamental) {
  const std::size_t size = second.size();
  Buffer rows{2, 2 * size};
  for (std::size_t n = 0; n < size; ++n) rows[0][2 * n] = second[n];
  Fft{size}.forward(rows[0], rows[1]);
  std::vector<double> powers;
  const auto step = static_cast<std::size_t>(fundamental.value);
  for (std::size_t bin = step; 2 * bin < size; bin += step)
    powers.push_back(
        std::pow(2.0 * std::hypot(rows[1][2 * bin], rows[1][2 * bin + 1]) / static_cast<double>(size), 2.0));
  return powers;
}

Hertz wholeHertz(Hertz frequency) { return {std::round(frequency.value)}; }

}  // namespace

Table measureCurve(const Bench& bench, Hertz frequency, const std::vector<double>& levelsDb) {
  Table table{{{"input_db"}, {"output_db"}, {"gain_db"}}};
  for (const double level : levelsDb) {
    const Samples output = steadyOutput(bench, wholeHertz(frequency), Decibels{level});
    double energy = 0.0;
    for (const double sample : output) energy += sample * sample;
    const double outputLevel = powerToDecibels(2.0 * energy / static_cast<double>(output.size())).value;
    table.addRow({level, outputLevel, outputLevel - level});
  }
  return table;
}

Table measureDistortion(const Bench& bench, const std::vector<DistortionTest>& tests) {
  Table table{{{"frequency_hz"}, {"level_db"}, {"attack_ms"}, {"release_ms"}, {"fundamental_db"}, {"thd_percent"}}};
  for (const DistortionTest& test : tests) {
    const Bench timed = bench.withTimes(test.attack, test.release);
    const Hertz frequency = wholeHertz(test.frequency);
    const std::vector<double> powers = harmonicPowers(steadyOutput(timed, frequency, test.level), frequency);
    double overtones = 0.0;
    for (std::size_t i = 1; i < powers.size(); ++i) overtones += powers[i];
    table.addRow({frequency.value, test.level.value, inMilliseconds(test.attack.value_or(Seconds{NAN})),
                  inMilliseconds(test.release.value_or(Seconds{NAN})), powerToDecibels(powers.front()).value,
                  100.0 * std::sqrt(overtones / (powers.front() + overtones))});
  }
  std::erase_if(table.columns, [](const Table::Column& column) {
    return column.name.ends_with("_ms") && !column.values.empty() && std::isnan(column.values.front());
  });
  return table;
}

}  // namespace bandpress
