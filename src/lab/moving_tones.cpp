#include <algorithm>
#include <numbers>
#include <set>

#include "bandpress/lab/measurements.h"

namespace bandpress {

namespace {

/// A change in gain that is smaller has no attack or release worth timing.
constexpr Decibels kLeastChange{0.01};
constexpr double kSweepPeriods = 4.0;
constexpr Seconds kShortestSweepWindow = milliseconds(2.0);

/// A signal before and after the bench.
class Comparison {
 public:
  Comparison(const Bench& bench, Samples input) : input_{std::move(input)}, output_{bench.play(input_)} {}

  /// The ratio of output to input RMS, in a window around `frame`.
  [[nodiscard]] double gainDb(std::size_t frame, const std::vector<double>& window) const {
    const std::size_t first = frame - std::min(frame, window.size() / 2);
    double in = 0.0;
    double out = 0.0;
    for (std::size_t n = first; n < std::min(first + window.size(), input_.size()); ++n) {
      in += window[n - first] * input_[n] * input_[n];
      out += window[n - first] * output_[n] * output_[n];
    }
    return powerToDecibels(out / in).value;
  }

 private:
  Samples input_;
  Samples output_;
};

std::vector<double> hannWindow(std::size_t size) {
  std::vector<double> window = evenSteps(0.0, std::numbers::pi, size + 1);
  for (double& weight : window) weight = std::pow(std::sin(weight), 2.0);
  return window;
}

/// The time from the step until the gain stays near its last value.
double settlingMs(const std::vector<double>& gains, Decibels within, Hertz rate) {
  std::size_t frames = gains.size();
  while (frames > 0 && std::abs(gains[frames - 1] - gains.back()) <= within.value) --frames;
  return inMilliseconds(durationOf(frames, rate));
}

std::vector<std::pair<std::string, double>> stepFigures(const StepTest& test, const std::vector<double>& afterRise,
                                                        const std::vector<double>& afterFall, Hertz rate) {
  const Decibels change{afterRise.back() - afterFall.back()};
  const Decibels size{std::abs(change.value)};
  const auto time = [&](const std::vector<double>& gains, std::optional<Decibels> within) {
    return within || size > kLeastChange ? settlingMs(gains, within.value_or(size / std::numbers::e), rate) : NAN;
  };
  return {{"gain_change_db", change.value},
          {"attack_ms", time(afterRise, test.attackWithin)},
          {"release_ms", time(afterFall, test.releaseWithin)},
          {"overshoot_db", *std::ranges::max_element(afterRise) - afterRise.back()},
          {"undershoot_db", afterFall.back() - *std::ranges::min_element(afterFall)}};
}

/// Frames that lie closest together on both sides of each step.
std::set<std::size_t> framesAround(std::initializer_list<std::size_t> steps, std::size_t before, std::size_t after) {
  std::set<std::size_t> frames;
  for (const std::size_t step : steps) {
    frames.insert(step);
    for (const double offset : ratioSteps(1.0, static_cast<double>(before), 20))
      frames.insert(step - static_cast<std::size_t>(offset));
    for (const double offset : ratioSteps(1.0, static_cast<double>(after), 80))
      frames.insert(step + static_cast<std::size_t>(offset));
  }
  return frames;
}

}  // namespace

StepTest stepTestOf(const StandardStep& standard, Decibels fullScaleSpl) {
  return {standard.frequency,
          toneLevelOfSpl(standard.lowSpl, fullScaleSpl),
          toneLevelOfSpl(standard.highSpl, fullScaleSpl),
          standard.attackWithin,
          standard.releaseWithin,
          fullScaleSpl};
}

Table measureStep(const Bench& bench, const StepTest& test) {
  const Hertz rate = bench.rate();
  const Hertz tone = test.frequency;
  const Seconds stretch{std::ceil((bench.settling() + bench.foresight()).value * tone.value + 1.0) / tone.value};
  const Comparison played{
      bench, toneSignal({{tone, test.low, stretch}, {tone, test.high, stretch}, {tone, test.low, stretch}}, rate)};
  const std::size_t rise = framesIn(stretch, rate);
  const std::size_t fall = framesIn(stretch * 2.0, rate);
  const std::size_t settled = framesIn(bench.settling(), rate);
  const std::vector<double> period(framesIn(Seconds{1.0 / tone.value}, rate), 1.0);
  const auto gainsAfter = [&](std::size_t step) {
    std::vector<double> gains(settled);
    for (std::size_t n = 0; n < settled; ++n) gains[n] = played.gainDb(step + n, period);
    return gains;
  };

  const std::string unit = test.fullScaleSpl ? "_spl_db" : "_db";
  const Decibels zero = test.fullScaleSpl ? toneLevelOfSpl({}, *test.fullScaleSpl) : Decibels{};
  Table table{{{"time_ms"}, {"input" + unit}, {"output" + unit}, {"gain_db"}},
              stepFigures(test, gainsAfter(rise), gainsAfter(fall), rate)};
  for (const std::size_t frame : framesAround({rise, fall}, framesIn(bench.foresight(), rate), settled)) {
    const Decibels level = (frame >= rise && frame < fall ? test.high : test.low) - zero;
    const double gain = played.gainDb(frame, period);
    table.addRow(
        {inMilliseconds(durationOf(frame, rate) - durationOf(rise, rate)), level.value, level.value + gain, gain});
  }
  return table;
}

Table measureSweep(const Bench& bench, const Sweep& sweep, std::size_t points) {
  const Hertz rate = bench.rate();
  const Comparison played{bench, sweepSignal(sweep, rate, bench.settling())};
  Table table{{{"frequency_hz"}, {"output_db"}, {"gain_db"}}};
  for (const double time : evenSteps(0.0, sweep.length.value, points)) {
    const Hertz frequency = sweep.frequencyAt(Seconds{time});
    const Seconds window = std::max(Seconds{kSweepPeriods / frequency.value}, kShortestSweepWindow);
    const double gain =
        played.gainDb(framesIn(bench.settling() + Seconds{time}, rate), hannWindow(framesIn(window, rate)));
    table.addRow({frequency.value, sweep.level.value + gain, gain});
  }
  std::vector<double> gains = table.column("gain_db");
  std::ranges::sort(gains);
  table.figures = {{"ripple_db", gains.back() - gains.front()}, {"peaks_db", gains.back() - gains[gains.size() / 2]}};
  return table;
}

}  // namespace bandpress
