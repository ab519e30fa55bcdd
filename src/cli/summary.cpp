#include "cli/summary.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/text.h"

namespace bandpress::cli {

namespace {

/// Keeps a gain that rounds to nothing from showing as -0.0.
double shown(Decibels gain) { return std::abs(gain.value) < 0.05 ? 0.0 : gain.value; }

std::string heading(const Result& result) {
  const FileSummary& out = result.output;
  return fmt::format("{} -> {} ({}{}, {:.0f} Hz, {} ch, {:.1f} s{})", printable(result.input.path.string()),
                     printable(out.path.string()), out.encoding,
                     out.bitrate > 0.0 ? fmt::format(" at {:.0f} kbit/s", out.bitrate.value_or(0.0)) : "",
                     out.rate.value, result.outputChannels, durationOf(result.input.frames, result.input.rate).value,
                     result.start ? fmt::format(" from {:.1f} s", result.start->value) : "");
}

/// Of a figure that is measured only on request; without one, of the sample peak.
std::string figureLine(const Result& result, const char* name, const char* unit, Decibels Figures::*figure = nullptr) {
  const auto text = [&](const FileSummary& file, const char* side) -> std::string {
    if (figure != nullptr && !file.figures) return "";
    const Decibels level =
        figure != nullptr && file.figures ? *file.figures.*figure : file.samplePeak.value_or(kSilence);
    // A file may lack a loudness without being silent.
    return (level > kSilence ? figureText(level) : file.samplePeak > kSilence ? "none" : "silent") + side;
  };
  const std::string out = text(result.output, " out, ");
  return out.empty() ? "" : fmt::format("\n  {:<10} {}{}{}", name, text(result.input, " in, "), out, unit);
}

std::string loudnessLine(const LoudnessResult& loudness) {
  if (loudness.search.loudness == kSilence) return "\n  target     not met, because there is no loudness to measure";
  return fmt::format("\n  target     {:.1f} LUFS reached with a gain of {:+.1f} dB{}", loudness.search.loudness.value,
                     loudness.search.gain.value, loudness.dualMono ? ", on two loudspeakers" : "");
}

std::string limiterLine(const LimiterResult& limiter) {
  std::string text = fmt::format("\n  limiter    {:.1f} dB at most, {:.1f} dB on average, to hold {:.1f} dBTP",
                                 limiter.gain.mostReduction().value, shown(-limiter.gain.mean), limiter.ceiling.value);
  if (limiter.held == limiter.ceiling) return text;
  return text +
         fmt::format("\n             it held {:.1f} dBTP, because the encoder adds to the peaks", limiter.held.value);
}

using Bands = std::vector<BandResult>;

std::string numberOf(const BandResult& band, const Bands& all) {
  return (all.back().processor > 0 ? fmt::format("{}.", band.processor + 1) : "") + std::to_string(band.band + 1);
}

/// One figure of each of many bands.
std::string bandGrid(const Bands& bands, const std::string& title, Decibels (*figureOf)(const BandResult&)) {
  constexpr std::size_t kAcross = 11;
  std::string text = "\n  " + title;
  for (const BandResult& band : bands) {
    if (band.band % kAcross == 0)
      text += fmt::format("\n  from {:>{}}", numberOf(band, bands), bands.back().processor > 0 ? 4 : 2);
    text += fmt::format(" {:5.1f}", shown(figureOf(band)));
  }
  return text;
}

std::string bandTable(const Bands& bands) {
  const bool madeUp = std::ranges::any_of(bands, [](const BandResult& band) { return shown(band.makeup) != 0.0; });
  std::string text = "\n  band            Hz   gain, dB: lowest    mean  highest";
  if (madeUp) text += "  + make-up";
  for (const BandResult& band : bands) {
    text += fmt::format("\n  {:>4} {:>13} {:>18.1f} {:>7.1f} {:>8.1f}", numberOf(band, bands),
                        fmt::format("{:g}-{:g}", band.low.value, band.high.value), shown(band.gain.least),
                        shown(band.gain.mean), shown(band.gain.most));
    if (madeUp) text += fmt::format("{:>11.1f}", shown(band.makeup));
  }
  return text;
}

std::string bandLines(const Bands& bands) {
  constexpr std::size_t kMostTableRows = 12;
  if (bands.size() <= kMostTableRows) return bandTable(bands);
  const auto liftOf = [](const BandResult& band) { return band.gain.most + band.makeup; };
  const bool amplifies = std::ranges::any_of(bands, [&](const BandResult& band) { return shown(liftOf(band)) > 0.0; });
  return bandGrid(bands, "most gain reduction in each band, dB",
                  [](const BandResult& band) { return band.gain.mostReduction(); }) +
         (amplifies ? bandGrid(bands, "highest gain in each band, with make-up, dB", liftOf) : "");
}

}  // namespace

std::string figureText(std::optional<Decibels> level, double steps) {
  return level && std::isfinite(level->value) ? fmt::format("{:.1f}", roundedTo(steps, level->value)) : "-";
}

std::string edgesText(Hertz low, Hertz high) { return fmt::format("{:.0f}-{:.0f}", low.value, high.value); }

std::string summaryOf(const Result& result) {
  std::string text = heading(result) + figureLine(result, "peak", "dBFS") +
                     figureLine(result, "true peak", "dBTP", &Figures::truePeak) +
                     figureLine(result, "loudness", "LUFS", &Figures::loudness);
  if (result.albumGain) text += fmt::format("\n  album      a gain of {:+.1f} dB", result.albumGain->value);
  if (result.loudness) text += loudnessLine(*result.loudness);
  if (result.limiter) text += limiterLine(*result.limiter);
  for (const auto& [processor, gain] : result.levellers)
    text += fmt::format("\n  leveller   a gain from {:+.1f} to {:+.1f} dB{}", shown(gain.least), shown(gain.most),
                        result.levellers.size() > 1 ? fmt::format(", in processor {}", processor + 1) : "");
  return text + learnedLines(result.learned) + bandLines(result.bands) +
         fmt::format("\n  {:.2f} s, {:.0f} times real time", result.elapsed.value, result.timesRealTime) +
         requirementLines(result.verdict);
}

std::string requirementLines(const std::optional<Verdict>& verdict) {
  if (!verdict) return "";
  std::string text = fmt::format("\n  {} {}", verdict->met ? "meets" : "does not meet", printable(verdict->name));
  if (verdict->decidedByDualMono)
    text += fmt::format(" as dual mono, but would {}as one channel", verdict->met ? "not " : "");
  for (const Check& check : verdict->checks)
    text += fmt::format("\n    {:<5} {:<17} {:>13}   {}", check.met ? "ok" : "FAILS", check.label, check.found,
                        check.bound);
  return text;
}

}  // namespace bandpress::cli
