#include "engine/bands/planning.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <complex>
#include <numbers>

#include "bandpress/dynamics/curve.h"
#include "bandpress/dynamics/standard_step.h"
#include "bandpress/dynamics/strip.h"

namespace bandpress {

namespace {

constexpr Hertz kTone = kAnsiStep.frequency;
constexpr Decibels kQuiet = kAnsiStep.lowSpl;
constexpr Decibels kLoud = kAnsiStep.highSpl;
constexpr Decibels kCrestFactor{3.0103};
/// A step that changes the gain by little more than the tolerance says nothing about the time constant.
constexpr Decibels kLeastExcess{1.0};
constexpr int kMostAnsiTrials = 16;
constexpr double kWidestCorrection = 10.0;
constexpr std::size_t kLongestSimulation = std::size_t{1} << 22U;

/// Attack or release.
struct Edge {
  const char* key;
  Seconds Dynamics::*time;
  Decibels tolerance;
};
constexpr std::array<Edge, 2> kEdges{{{"attack_ms", &Dynamics::attack, kAnsiStep.attackWithin},
                                      {"release_ms", &Dynamics::release, kAnsiStep.releaseWithin}}};
using Times = std::array<Seconds, 2>;

/// The standard's test on one band's control path.
class StepTest {
 public:
  StepTest(const Levels& levels, Hertz rate)
      : fullScale_{levels.fullScaleSpl}, reference_{levels.zeroFor({}, {})}, rate_{rate} {}

  /// The change in static gain that the band's attack follows.
  [[nodiscard]] Decibels swing(const Dynamics& dynamics) const {
    const GainCurve curve = staticCurve(dynamics, reference_);
    const Decibels offset = (dynamics.detector.averages() ? Decibels{} : kCrestFactor) - fullScale_ - reference_;
    const Decibels fall = curve.gainAt(kQuiet + offset) - curve.gainAt(kLoud + offset);
    return dynamics.mode == Mode::Curve ? fall : std::max(fall, -fall);
  }

  [[nodiscard]] bool canRun(const Dynamics& dynamics) const {
    return rate_ > kTone * 2.0 && settlingFrames(dynamics) <= kLongestSimulation;
  }

  [[nodiscard]] Times run(const Dynamics& dynamics) const {
    std::vector<Cell> cells{{.dynamics = dynamics, .ears = {}, .reference = reference_}};
    Ear& ear = cells.front().ears.emplace_back();
    ear.rows.push_back(0);
    if (dynamics.detector.type == DetectorType::Hilbert) ear.quadratureRows.push_back(1);
    Strip strip{cells, rate_};
    Buffer gain{1, settlingFrames(dynamics)};
    std::complex<double> phase{1.0};
    play(kQuiet, phase, strip, gain.block());
    Times times;
    for (std::size_t edge = 0; edge < times.size(); ++edge) {
      play(edge == 0 ? kLoud : kQuiet, phase, strip, gain.block());
      times[edge] = settlingTime(gain[0].subspan(leadOf(dynamics, rate_)), kEdges[edge].tolerance);
    }
    return times;
  }

 private:
  [[nodiscard]] std::size_t settlingFrames(const Dynamics& d) const {
    const Seconds smoother = d.smoother.type == SmootherType::None ? Seconds{} : d.smoother.attack + d.smoother.release;
    const Seconds slowest = d.attack + d.release + smoother + d.detector.length;
    return roundUp(framesIn(slowest * 8.0 + d.hold + d.lookahead + milliseconds(50.0), rate_), kTileFrames);
  }

  void play(Decibels level, std::complex<double>& phase, Strip& strip, Block gain) const {
    const std::complex<double> turn = std::polar(1.0, 2.0 * std::numbers::pi * (kTone / rate_));
    const double amplitude = toLinear(level + kCrestFactor - fullScale_);
    Buffer key{2, kTileFrames};
    for (std::size_t at = 0; at < gain.frames(); at += kTileFrames) {
      for (std::size_t n = 0; n < kTileFrames; ++n, phase *= turn) {
        key[0][n] = static_cast<float>(amplitude * phase.imag());
        key[1][n] = static_cast<float>(amplitude * phase.real());
      }
      strip.process(key.block(), {{}, {}, gain.frames(at, kTileFrames)}, {});
    }
  }

  [[nodiscard]] Seconds settlingTime(ConstRow gain, Decibels tolerance) const {
    const double most = gain.back() * toLinear(tolerance);
    const double least = gain.back() / toLinear(tolerance);
    const auto outside = std::find_if(gain.rbegin(), gain.rend(), [&](float g) { return g > most || g < least; });
    return durationOf(gain.rend() - outside, rate_);
  }

  Decibels fullScale_;
  Decibels reference_;
  Hertz rate_;
};

/// The edges that the step can measure.
std::vector<std::size_t> measurableEdges(const Dynamics& asked, Decibels swing) {
  std::vector<std::size_t> edges;
  for (std::size_t e = 0; e < kEdges.size(); ++e)
    if (swing > kEdges[e].tolerance + kLeastExcess && asked.*kEdges[e].time > Seconds{}) edges.push_back(e);
  return edges;
}

/// Exact for smoothing on the gain in dB behind an instant detector. A feedback loop is faster by its ratio.
Dynamics byFormula(Dynamics dynamics, Decibels swing) {
  const double loop = dynamics.topology == Topology::Feedback ? ratioOf(dynamics) : 1.0;
  for (const std::size_t e : measurableEdges(dynamics, swing))
    dynamics.*kEdges[e].time = dynamics.*kEdges[e].time * loop / std::log(swing / kEdges[e].tolerance);
  dynamics.convention = TimeConvention::Tau;
  return dynamics;
}

Dynamics resolved(const Dynamics& asked, const StepTest& test, Warnings& warnings) {
  const std::vector<std::size_t> edges = measurableEdges(asked, test.swing(asked));
  const Dynamics start = byFormula(asked, test.swing(asked));
  Dynamics dynamics = start;
  Times measured{asked.attack, asked.release};
  bool moving = !edges.empty();
  for (int trial = 0; trial < kMostAnsiTrials && moving && test.canRun(dynamics); ++trial) {
    measured = test.run(dynamics);
    moving = false;
    for (const std::size_t e : edges) {
      const auto time = kEdges[e].time;
      const Seconds next = std::clamp(dynamics.*time * std::clamp(asked.*time / measured[e], 0.25, 4.0),
                                      start.*time / kWidestCorrection, start.*time * kWidestCorrection);
      moving = moving || std::abs(next / dynamics.*time - 1.0) > 0.01;
      dynamics.*time = next;
    }
  }
  for (const std::size_t e : edges)
    if (measured[e] > asked.*kEdges[e].time * 1.1 + durationOf(1, kTone))
      warnings.add(
          fmt::format("{}: the detector is too slow for an ANSI time of {:g} ms; shorten its window, or use "
                      "detector.type hilbert",
                      kEdges[e].key, inMilliseconds(asked.*kEdges[e].time)));
  return dynamics;
}

}  // namespace

void resolveAnsiTimes(ProcessorSettings& processor, Hertz rate, Warnings& warnings) {
  const auto resolve = [&](BandTable& table) {
    for (Dynamics& dynamics : table) {
      if (dynamics.convention != TimeConvention::Ansi || dynamics.mode == Mode::Off) continue;
      if (processor.levels.followKey() || processor.levels.followBands())
        throw SettingsError{"time_convention: ansi is defined in dB SPL; set levels.reference to spl or full_scale"};
      dynamics = resolved(dynamics, {processor.levels, rate}, warnings);
    }
  };
  resolve(processor.bands);
  for (auto& channel : processor.channels) resolve(channel.second);
}

}  // namespace bandpress
