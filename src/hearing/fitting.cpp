#include "bandpress/hearing/fitting.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "bandpress/core/limits.h"
#include "bandpress/dynamics/curve.h"
#include "bandpress/filterbank/settings.h"

#include "filterbank/crossover.h"

namespace bandpress {

namespace {

constexpr std::array<Hertz, 11> kAudiometric{
    {{125}, {250}, {500}, {750}, {1000}, {1500}, {2000}, {3000}, {4000}, {6000}, {8000}}};
/// A tone this close to an ERB band's edge also passes through the next band.
constexpr Hertz kEdgeReach{14.0};
constexpr Hertz kHighestHeard{20000.0};
constexpr int kCrossoverOrder = 8;
/// A crossover's slopes depend a little on the rate.
constexpr Hertz kUsualRate{48000.0};
constexpr double kGateRatio = 3.0;
/// The length of the lines at the ends of a curve, whose slopes continue.
constexpr Decibels kEndLength{10.0};

void check(const FitOptions& options) {
  within("--full-scale-spl", options.fullScale.value, 60.0, 160.0);
  within("--max-output", options.maxOutput.value, 60.0, 140.0);
  within("--gate", options.gate.value_or(Decibels{}).value, 0.0, 80.0);
  within("--crossover", static_cast<double>(options.crossover.size()), 0.0, kMaxCrossoverBands - 1.0,
         "a count of splits");
  for (const Hertz split : options.crossover) within("--crossover", split.value, 100.0, 16000.0, "a frequency in Hz");
  if (std::ranges::adjacent_find(options.crossover, std::greater_equal{}) != options.crossover.end())
    throw SettingsError{"--crossover: expected rising frequencies"};
}

/// An ERB band that carries an audiometric frequency is prescribed there, and any other band at its centre.
/// The rules say nothing of higher frequencies, where the steep normal threshold would ask for enormous gains.
std::vector<FittedBand> bandsBetween(const std::vector<Hertz>& edges, bool erb) {
  std::vector<FittedBand> bands;
  for (std::size_t band = 0; band <= edges.size(); ++band) {
    const Hertz low = band > 0 ? edges[band - 1] : edges.front() / 2.0;
    const Hertz high = band < edges.size() ? edges[band] : edges.back() * 2.0;
    Hertz frequency = std::min(Hertz{std::sqrt(low.value * high.value)}, kAudiometric.back());
    for (const Hertz tested : kAudiometric)
      if (erb && tested > low - kEdgeReach && tested < high + kEdgeReach) frequency = tested;
    bands.push_back(
        {frequency, band > 1 ? edges[band - 2] : Hertz{}, band + 1 < edges.size() ? edges[band + 1] : kHighestHeard});
  }
  return bands;
}

Decibels rounded(Decibels level) { return {roundedTo(100.0, level.value)}; }

/// The prescription as input and output levels, up to where the output reaches `cap`, and level from there.
std::vector<CurvePoint> cappedCurve(const Prescription& prescription, Decibels cap) {
  const auto pointAt = [&](Decibels in) {
    return CurvePoint{rounded(in), rounded(in) + rounded(prescription.gainAt(in))};
  };
  const auto& [lowest, lowestGain] = *prescription.gainByLevel.begin();
  std::vector<CurvePoint> points{pointAt(Decibels{std::min(lowest, cap.value - lowestGain)} - kEndLength)};
  std::set<double> corners{cap.value};
  for (const auto& corner : prescription.gainByLevel)
    if (prescription.gainByLevel.size() > 1) corners.insert(corner.first);
  for (const double corner : corners) {
    const CurvePoint last = points.back();
    CurvePoint next = pointAt({corner});
    const bool capped = next.out >= cap;
    if (capped) next = {rounded(last.in + (next.in - last.in) * ((cap - last.out) / (next.out - last.out))), cap};
    if (next.in == last.in) points.pop_back();
    points.push_back(next);
    if (capped) break;
  }
  points.push_back({points.back().in + kEndLength, points.back().out});
  return points;
}

Decibels gainOf(const std::vector<CurvePoint>& points, Decibels level) {
  return staticCurve({.mode = Mode::Curve, .points = points}).gainAt(level);
}

}  // namespace

Fitting::Fitting(Audiogram audiogram, FitOptions options)
    : audiogram_{std::move(audiogram)}, options_{std::move(options)} {
  check(options_);
  const bool erb = options_.crossover.empty();
  edges_ = erb ? bandEdges({.type = FilterbankType::Erb}) : options_.crossover;
  bands_ = bandsBetween(edges_, erb);
}

std::vector<CurvePoint> Fitting::curveOf(const Contour& ear, const FittedBand& band) const {
  std::vector<CurvePoint> points = cappedCurve(prescribe(options_.rule, ear, band), options_.maxOutput);
  if (!options_.gate) return points;
  const Decibels in = rounded(*options_.gate);
  const Decibels out = rounded(in + gainOf(points, in));
  const CurvePoint end{in + kEndLength, rounded(in + kEndLength + gainOf(points, in + kEndLength))};
  std::erase_if(points, [&](const CurvePoint& point) { return point.in < in + Decibels{0.005}; });
  if (points.size() < 2) points = {end};
  points.insert(points.begin(), {{in - kEndLength, out - kEndLength * kGateRatio}, {in, out}});
  return points;
}

std::string Fitting::bandsOf(const Contour& ear, const std::string& indent) const {
  std::vector<std::string> lines;
  for (const FittedBand& band : bands_) {
    std::vector<std::string> points;
    for (const CurvePoint& point : curveOf(ear, band))
      points.push_back(fmt::format("[{:g}, {:g}]", rounded(point.in).value, rounded(point.out).value));
    lines.push_back(
        fmt::format(R"({}  "{}": {{ "points": [{}] }})", indent, lines.size() + 1, fmt::join(points, ", ")));
  }
  return fmt::format("\"bands\": {{\n{}\n{}}}", fmt::join(lines, ",\n"), indent);
}

std::string Fitting::title() const {
  return fmt::format("{} for audiogram {}", kRuleNames.at(static_cast<std::size_t>(options_.rule)), audiogram_.name);
}

std::string Fitting::preset() const {
  const nlohmann::json description = title() + ". For research: not a medical device, and it can be very loud.";
  std::vector<double> splits(options_.crossover.size());
  std::ranges::transform(options_.crossover, splits.begin(), &Hertz::value);
  const std::string filterbank = splits.empty()
                                     ? R"("type": "erb")"
                                     : fmt::format(R"("type": "crossover", "order": {}, "frequencies_hz": [{}])",
                                                   kCrossoverOrder, fmt::join(splits, ", "));
  std::string ears = bandsOf(audiogram_.left, "  ");
  if (audiogram_.left != audiogram_.right)
    ears += fmt::format(",\n  \"channels\": {{\n    \"2\": {{\n      {}\n    }}\n  }}",
                        bandsOf(audiogram_.right, "      "));
  return fmt::format(R"({{
  "version": 1,
  "description": {},
  "filterbank": {{ {} }},
  "link": "none",
  "levels": {{ "reference": "spl", "full_scale_spl_db": {:g} }},
  "dynamics": {{
    "mode": "curve",
    "attack_ms": 5,
    "release_ms": 50,
    "detector": {{ "type": "rms", "window_ms": 10, "neighbours": 1 }}
  }},
  {},
  "output": {{ "ceiling_dbtp": -1 }}
}}
)",
                     description.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), filterbank,
                     options_.fullScale.value, ears);
}

Table Fitting::gains() const {
  Table table{{{"frequency_hz"}}};
  for (const Hertz frequency : kAudiometric) table.addRow({frequency.value});
  for (const auto& [name, ear] : {std::pair{"left", &audiogram_.left}, {"right", &audiogram_.right}}) {
    table.columns.push_back({fmt::format("{}_threshold_db", name)});
    for (const Hertz frequency : kAudiometric) table.columns.back().values.push_back(rounded(ear->at(frequency)).value);
    for (const Decibels level : kToneLevels) {
      table.columns.push_back({fmt::format("{}_gain_{:g}_db", name, level.value)});
      for (const Hertz frequency : kAudiometric)
        table.columns.back().values.push_back(rounded(toneGain(*ear, frequency, level)).value);
    }
  }
  return table;
}

std::size_t Fitting::bandOf(Hertz frequency) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(edges_, frequency) - edges_.begin());
}

Decibels Fitting::toneGain(const Contour& ear, Hertz frequency, Decibels level) const {
  if (options_.crossover.empty()) return gainOf(curveOf(ear, bands_[bandOf(frequency)]), level);
  // A crossover's bands overlap: each passes a share of the tone, and hears its neighbours' shares too.
  const std::vector<double> shares = crossoverMagnitudes(edges_, kCrossoverOrder, frequency, kUsualRate);
  double sum = 0.0;
  for (std::size_t band = 0; band < shares.size(); ++band) {
    const double heard =
        (band > 0 ? shares[band - 1] : 0.0) + shares[band] + (band < edges_.size() ? shares[band + 1] : 0.0);
    sum += shares[band] * toLinear(gainOf(curveOf(ear, bands_[band]), level + toDecibels(heard)));
  }
  return toDecibels(sum);
}

void Fitting::warnOfMisses(Warnings& warnings) const {
  Decibels widest{1.0};
  std::optional<Hertz> where;
  for (const Contour* ear : {&audiogram_.left, &audiogram_.right}) {
    for (const Hertz frequency : kAudiometric) {
      FittedBand ideal = bands_[bandOf(frequency)];
      ideal.frequency = frequency;
      for (const Decibels level : kToneLevels) {
        const Decibels miss{std::abs((toneGain(*ear, frequency, level) - gainOf(curveOf(*ear, ideal), level)).value)};
        if (miss > widest) std::tie(widest, where) = std::pair{miss, frequency};
      }
    }
  }
  if (where)
    warnings.add(
        fmt::format("with these bands, tones miss the rule by up to {:.1f} dB, at {:g} Hz; leave out --crossover to "
                    "follow it within 1 dB",
                    widest.value, where->value));
}

}  // namespace bandpress
