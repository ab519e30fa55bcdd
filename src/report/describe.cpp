#include "bandpress/report/describe.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "bandpress/dynamics/curve.h"

#include "report/plot_units.h"
#include "report/response.h"

namespace bandpress {

namespace {

constexpr Hertz kLowestPlotted{20.0};
constexpr std::size_t kResponsePoints = 600;
constexpr Decibels kResponseFloor{-60.0};
/// Curves and histograms have a point for each decibel from here up, re full scale.
constexpr int kLowestLevel = -120;
constexpr int kHighestLevel = 20;

Json rounded(double value, double steps) { return std::isfinite(value) ? Json(roundedTo(steps, value)) : Json(); }
Json hundredths(Decibels level) { return rounded(level.value, 100.0); }
Json hundredths(const std::optional<Decibels>& level) { return level ? hundredths(*level) : Json(); }

const char* levelUnit(Reference reference) {
  switch (reference) {
    case Reference::Peak: return "dB re peak";
    case Reference::Loudness: return "dB re loudness";
    case Reference::Spl: return "dB SPL";
    case Reference::Band: return "dB re band level";
    case Reference::Noise: return "dB re noise floor";
    case Reference::FullScale: break;
  }
  return "dBFS";
}

BandLevels levelsOf(const Plan& plan, const SectionRecord& section, std::size_t band) {
  const BandRecord& record = section.bands[band];
  const Filterbank& filterbank = plan.filterbank(section.processor);
  BandLevels levels{section.processor,
                    section.channel,
                    band,
                    filterbank.lowEdge(band),
                    filterbank.highEdge(band),
                    levelUnit(plan.settings().chain[section.processor].levels.reference),
                    record.reference};
  levels.name = plan.settings().chain[section.processor].name;
  std::ranges::transform(BandLevels::kPercents, levels.percentiles.begin(),
                         [&](int percent) { return record.levels.percentile(percent / 100.0) - record.reference; });
  if (record.dynamics.mode == Mode::Off || record.dynamics.mode == Mode::Curve) return levels;
  levels.threshold = record.dynamics.threshold;
  levels.shareAbove = record.levels.shareAbove(record.dynamics.threshold + record.reference);
  return levels;
}

template <class Scale>
Json plotExtremes(const Trace& trace, Hertz rate, const Scale& scale) {
  std::vector<long> least;
  std::vector<long> most;
  for (const Extent& column : trace.columns()) {
    least.push_back(scale(column.least));
    most.push_back(scale(column.most));
  }
  Json plotted = withRoom({{"step_s", durationOf(trace.framesPerColumn(), rate).value}});
  plotted["least"] = least;
  plotted["most"] = most;
  return plotted;
}

template <class Scale>
Json plotTrace(const Trace& trace, Hertz rate, const Scale& scale) {
  Json plotted = plotExtremes(trace, rate, scale);
  std::vector<long> means;
  for (const Extent& column : trace.columns()) means.push_back(scale(static_cast<float>(column.mean())));
  plotted["mean"] = means;
  return plotted;
}

Json plotDecibels(const Trace& trace, Hertz rate, Decibels reference = {}) {
  return plotTrace(trace, rate, [&](float linear) { return tenths(toDecibels(std::abs(linear)) - reference); });
}

Json plotLoudness(const std::vector<Decibels>& levels, Seconds step, bool zoomable) {
  Trace trace{static_cast<FrameCount>(levels.size()), zoomable ? levels.size() + 1 : Trace::kMostColumns};
  for (const Decibels level : levels) {
    const auto linear = static_cast<float>(toLinear(level));
    trace.add({&linear, 1, 1, 1});
  }
  return plotDecibels(trace, Hertz{1.0 / step.value});
}

Json plotCurve(const BandRecord& record) {
  constexpr Decibels kHalfBin{0.5};
  const GainCurve curve = staticCurve(record.dynamics, record.reference);
  const double first = std::round(kLowestLevel - record.reference.value);
  std::vector<long> gains;
  Json shares = Json::array();
  for (int step = 0; step <= kHighestLevel - kLowestLevel; ++step) {
    const Decibels level{first + step};
    const Decibels centre = level + record.reference;
    gains.push_back(tenths(curve.gainAt(level) + record.dynamics.makeup));
    shares.push_back(rounded(record.levels.shareBetween(centre - kHalfBin, centre + kHalfBin), 1e4));
  }
  return {{"first_db", first}, {"gain", gains}, {"share", shares}};
}

Json plotSection(const Plan& plan, const SectionRecord& section, const std::vector<Hertz>& frequencies) {
  const auto responses = bandResponses(plan, section.processor, frequencies);
  Json bands = Json::array();
  for (std::size_t band = 0; band < section.bands.size(); ++band) {
    const BandRecord& record = section.bands[band];
    Json entry = withRoom(toJson(levelsOf(plan, section, band)));
    entry["level"] = plotDecibels(record.level, plan.rate(), record.reference);
    entry["target"] = plotDecibels(record.target, plan.rate());
    entry["gain"] = plotDecibels(record.gain, plan.rate());
    if (record.floor && record.learned.floor) entry["floor"] = plotDecibels(*record.floor, plan.rate());
    if (record.learned.level || record.learned.floor || record.learned.idle)
      entry["learned"] = {{"level_dbfs", hundredths(record.learned.level)},
                          {"floor_dbfs", hundredths(record.learned.floor)},
                          {"idle", record.learned.idle}};
    entry["curve"] = plotCurve(record);
    for (const Decibels gain : responses[band]) entry["response"].push_back(tenths(std::max(gain, kResponseFloor)));
    bands.push_back(std::move(entry));
  }
  return bands;
}

}  // namespace

Json describeFigures(const Figures& figures) {
  return {{"loudness_lufs", hundredths(figures.loudness)},
          {"loudness_range_lu", hundredths(figures.range)},
          {"sample_peak_dbfs", hundredths(figures.samplePeak)},
          {"true_peak_dbtp", hundredths(figures.truePeak)},
          {"rms_dbfs", hundredths(figures.rms)},
          {"crest_factor_db", hundredths(figures.samplePeak - figures.rms)},
          {"clipped_samples", figures.clippedSamples},
          {"dc_offset", rounded(figures.dcOffset, 1e6)}};
}

std::vector<BandLevels> levelsOf(const BandRecorder& bands) {
  std::vector<BandLevels> levels;
  for (const SectionRecord& section : bands.sections())
    for (std::size_t band = 0; band < section.bands.size(); ++band)
      levels.push_back(levelsOf(bands.plan(), section, band));
  return levels;
}

Json toJson(const BandLevels& levels) {
  Json entry{{"processor", levels.processor + 1},
             {"channel", levels.channel ? Json(*levels.channel + 1) : Json()},
             {"band", levels.band + 1},
             {"low_hz", levels.low.value},
             {"high_hz", levels.high.value},
             {"level_unit", levels.unit},
             {"reference_dbfs", hundredths(levels.reference)}};
  for (std::size_t i = 0; i < levels.percentiles.size(); ++i)
    entry["level_percentiles_db"][std::to_string(BandLevels::kPercents.at(i))] = hundredths(levels.percentiles.at(i));
  entry["threshold_db"] = levels.threshold ? Json(levels.threshold->value) : Json();
  entry["share_above_threshold"] = rounded(levels.shareAbove, 1e4);
  return entry;
}

Json describeLevels(const BandRecorder& bands) {
  Json entries = Json::array();
  for (const BandLevels& levels : levelsOf(bands)) entries.push_back(toJson(levels));
  return entries;
}

Json describeAudio(const AudioRecorder& audio, bool zoomable) {
  const Figures& figures = audio.figures();
  return {{"waveform", plotExtremes(audio.waveform(), audio.rate(), sampleInMillionths)},
          {"momentary", plotLoudness(figures.momentary, figures.step, zoomable)},
          {"short_term", plotLoudness(figures.shortTerm, figures.step, zoomable)}};
}

Json describeGain(const Trace& gain, Hertz rate) { return plotDecibels(gain, rate); }

Json describePlots(const AudioRecorder& input, const AudioRecorder& output, const BandRecorder& bands) {
  const Hertz rate = bands.plan().rate();
  const Hertz highest = rate / 2.0;
  std::vector<Hertz> frequencies;
  for (std::size_t i = 0; i < kResponsePoints; ++i)
    frequencies.push_back(kLowestPlotted *
                          std::pow(highest / kLowestPlotted, static_cast<double>(i) / (kResponsePoints - 1)));
  Json plots = withRoom({{"duration_s", durationOf(input.figures().frames, rate).value},
                         {"response_hz", {kLowestPlotted.value, highest.value}},
                         {"input", describeAudio(input, false)},
                         {"output", describeAudio(output, false)}});
  for (const SectionRecord& section : bands.sections())
    plots["sections"].push_back(plotSection(bands.plan(), section, frequencies));
  for (const LevellerRecord& leveller : bands.levellers()) {
    Json entry{{"processor", leveller.processor + 1}};
    for (const Trace& gain : leveller.gains) entry["gains"].push_back(plotDecibels(gain, rate));
    plots["levellers"].push_back(std::move(entry));
  }
  for (const TimelineRecord& timeline : bands.timelines()) {
    Json entry{{"processor", timeline.processor + 1}};
    for (const Trace& lane : timeline.lanes) entry["lanes"].push_back(plotTrace(lane, rate, shareInPercent));
    plots["timelines"].push_back(std::move(entry));
  }
  return plots;
}

}  // namespace bandpress
