#include <fmt/format.h>
#include <algorithm>
#include <complex>
#include <numbers>

#include "bandpress/engine/run.h"
#include "bandpress/lab/measurements.h"

namespace bandpress {

namespace {

/// Below this, phase and delay say more about rounding than about the filter.
constexpr Decibels kFaintest{-60.0};
/// Long enough for the lowest recursive crossover to die away.
constexpr Seconds kRinging{1.0};

class SplitRecorder final : public BandObserver {
 public:
  void observe(const BandSignals& signals) override {
    bands.resize(signals.bands());
    for (std::size_t band = 0; band < bands.size(); ++band) {
      const ConstRow row = signals.split(band)[0];
      bands[band].insert(bands[band].end(), row.begin(), row.end());
    }
  }
  Channels bands;
};

/// What came out for an impulse at frame `origin`.
struct ImpulseResponse {
  Samples samples;
  std::size_t origin;
  Hertz rate;

  struct Point {
    Decibels magnitude;
    double degrees;
    Seconds delay;
  };

  /// The group delay is the real part of the transform of n h[n] over that of h[n].
  [[nodiscard]] Point at(Hertz frequency) const {
    const double angle = 2.0 * std::numbers::pi * (frequency / rate);
    const std::complex<double> turn = std::polar(1.0, -angle);
    double n = -static_cast<double>(origin);
    std::complex<double> phasor = std::polar(1.0, -angle * n);
    std::complex<double> plain;
    std::complex<double> ramped;
    for (const double sample : samples) {
      plain += sample * phasor;
      ramped += sample * n++ * phasor;
      phasor *= turn;
    }
    const Decibels magnitude = toDecibels(std::abs(plain));
    if (magnitude < kFaintest) return {magnitude, NAN, {NAN}};
    return {magnitude, std::arg(plain) * 180.0 / std::numbers::pi, durationOf((ramped / plain).real(), rate)};
  }
};

void addColumns(Table& table, const std::string& name, const ImpulseResponse& response) {
  Table part{{{name + "_db"}, {name + "_phase_deg"}, {name + "_delay_ms"}}};
  for (const double hertz : table.columns.front().values) {
    const auto point = response.at(Hertz{hertz});
    part.addRow({point.magnitude.value, point.degrees, inMilliseconds(point.delay)});
  }
  table.columns.insert(table.columns.end(), part.columns.begin(), part.columns.end());
}

/// The most that a band passes beyond one edge's transition, where its highest side lobes lie. `width` is negative
/// at a lower edge.
Decibels leakBeyond(const ImpulseResponse& band, Hertz edge, Hertz width) {
  Decibels most = kSilence;
  for (const double widths : evenSteps(0.5, 1.5, 41))
    if (const Hertz at = edge + width * widths; at > Hertz{} && at < band.rate / 2.0)
      most = std::max(most, band.at(at).magnitude);
  return most;
}

}  // namespace

Table measureResponse(const FilterbankSettings& filterbank, Hertz rate, const std::vector<double>& frequenciesHz,
                      Warnings& warnings) {
  const Plan plan{{.chain = {{.filterbank = filterbank}}}, rate, warnings};
  const Filterbank& bank = plan.filterbank(0);
  const std::size_t origin = bank.latency();
  Channels impulse{Samples(origin > 0 ? 2 * origin + 1 : framesIn(kRinging, rate))};
  impulse[0][origin] = 1.0F;
  SplitRecorder splits;
  Clip sum{1};
  run(plan, recordingOf(impulse, rate), sum, {.observers = {&splits}}, warnings);

  Table table{{{"frequency_hz", frequenciesHz}}};
  addColumns(table, "sum", {sum.take()[0], origin, rate});
  double error = 0.0;
  for (const double magnitude : table.column("sum_db")) error = std::max(error, std::abs(magnitude));
  table.figures = {{"bands", static_cast<double>(bank.bands())}, {"sum_error_db", error}};

  const bool hasStopband = filterbank.type == FilterbankType::Erb && bank.bands() > 1;
  Decibels leak = kSilence;
  for (std::size_t band = 0; band < bank.bands(); ++band) {
    const ImpulseResponse response{splits.bands[band], origin, rate};
    addColumns(table, fmt::format("band{:02}", band + 1), response);
    if (hasStopband)
      leak = std::max({leak, leakBeyond(response, bank.lowEdge(band), -filterbank.transition),
                       leakBeyond(response, bank.highEdge(band), filterbank.transition)});
  }
  if (hasStopband) table.figures.emplace_back("stopband_db", -leak.value);
  return table;
}

}  // namespace bandpress
