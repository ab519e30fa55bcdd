#include "cli/summary.h"

#include <fmt/format.h>
#include <algorithm>
#include <span>
#include <utility>

#include "bandpress/core/text.h"

namespace bandpress::cli {

namespace {

/// In tenths, by way of the hundredths that JSON gives, as `fixed` does in the pages.
double shown(Decibels level) { return std::round(std::round(level.value * 100.0) / 10.0) / 10.0 + 0.0; }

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
  return fmt::format("\n  target     {:.1f} LUFS reached with a gain of {:+.1f} dB{}", shown(loudness.search.loudness),
                     shown(loudness.search.gain), loudness.dualMono ? ", on two loudspeakers" : "");
}

std::string limiterLine(const LimiterResult& limiter) {
  std::string text =
      fmt::format("\n  limiter    {:.1f} dB at most, {:.1f} dB on average, to hold {:.1f} dBTP",
                  shown(limiter.gain.mostReduction()), shown(-limiter.gain.mean), shown(limiter.ceiling));
  if (limiter.held == limiter.ceiling) return text;
  return text +
         fmt::format("\n             it held {:.1f} dBTP, because the encoder adds to the peaks", shown(limiter.held));
}

using Bands = std::span<const BandResult>;

std::string titleOf(const Result& result, std::size_t processor) {
  const std::string& name = result.processors.at(processor);
  return name.empty() ? fmt::format("processor {}", processor + 1) : printable(name);
}

bool isAtRest(const BandResult& band) {
  return shown(band.gain.least) == 0.0 && shown(band.gain.most) == 0.0 && shown(band.makeup) == 0.0;
}

/// Of one band, or of several together.
std::string bandRow(Bands bands, bool showsMakeup) {
  GainRange gain{bands.front().gain.least, {}, bands.front().gain.most};
  for (const BandResult& band : bands)
    gain = {std::min(gain.least, band.gain.least), gain.mean + band.gain.mean / static_cast<double>(bands.size()),
            std::max(gain.most, band.gain.most)};
  std::string text = fmt::format(
      "{:>6} {:>13} {:>18.1f} {:>7.1f} {:>8.1f}",
      bands.size() > 1 ? fmt::format("1-{}", bands.size()) : std::to_string(bands.front().band + 1),
      edgesText(bands.front().low, bands.back().high), shown(gain.least), shown(gain.mean), shown(gain.most));
  if (!showsMakeup) return text;
  const auto [least, most] = std::ranges::minmax(bands, {}, &BandResult::makeup);
  const std::string from = shown(least.makeup) == shown(most.makeup) ? "" : figureText(least.makeup) + " to ";
  return text + fmt::format("{:>14}", from + figureText(most.makeup));
}

/// Many bands are summed up, beside the one that is furthest from rest on average. Of a chain, idle processors are left
/// out.
std::string bandLines(const Result& result) {
  constexpr std::size_t kMostListed = 8;
  const bool isChain = result.processors.size() > 1;
  const bool madeUp =
      std::ranges::any_of(result.bands, [](const BandResult& band) { return shown(band.makeup) != 0.0; });
  std::vector<std::pair<std::string, std::string>> rows;
  std::size_t width = 0;
  for (std::size_t processor = 0; processor < result.processors.size(); ++processor) {
    const Bands bands{std::ranges::lower_bound(result.bands, processor, {}, &BandResult::processor),
                      std::ranges::upper_bound(result.bands, processor, {}, &BandResult::processor)};
    const bool rests = std::ranges::all_of(bands, isAtRest);
    if (rests && (isChain || result.levellers.contains(processor))) continue;
    std::string title = isChain ? titleOf(result, processor) : "";
    width = std::max(width, title.size());
    for (std::size_t band = 0; bands.size() <= kMostListed && band < bands.size(); ++band)
      rows.emplace_back(std::exchange(title, {}), bandRow(bands.subspan(band, 1), madeUp));
    if (bands.size() <= kMostListed) continue;
    rows.emplace_back(title, bandRow(bands, madeUp));
    const auto busiest =
        std::ranges::max_element(bands, {}, [](const BandResult& band) { return std::abs(band.gain.mean.value); });
    if (!rests) rows.emplace_back("", bandRow({busiest, 1}, madeUp) + "  (the busiest)");
  }
  if (rows.empty()) return "";
  std::string text = fmt::format("\n  {:<{}}  band            Hz   gain, dB: lowest    mean  highest{}", "", width,
                                 madeUp ? "     + make-up" : "");
  for (const auto& [title, row] : rows) text += fmt::format("\n  {:<{}}{}", title, width, row);
  return text;
}

}  // namespace

std::string figureText(std::optional<Decibels> level, double steps) {
  return level && std::isfinite(level->value) ? fmt::format("{:.1f}", shown({roundedTo(steps, level->value)})) : "-";
}

std::string edgesText(Hertz low, Hertz high) { return fmt::format("{:.0f}-{:.0f}", low.value, high.value); }

std::string summaryOf(const Result& result) {
  std::string text = heading(result) + figureLine(result, "peak", "dBFS") +
                     figureLine(result, "true peak", "dBTP", &Figures::truePeak) +
                     figureLine(result, "loudness", "LUFS", &Figures::loudness);
  if (result.albumGain) text += fmt::format("\n  album      a gain of {:+.1f} dB", shown(*result.albumGain));
  if (result.loudness) text += loudnessLine(*result.loudness);
  if (result.limiter) text += limiterLine(*result.limiter);
  for (const auto& [processor, gain] : result.levellers)
    text += fmt::format("\n  leveller   a gain from {:+.1f} to {:+.1f} dB{}", shown(gain.least), shown(gain.most),
                        result.levellers.size() > 1 ? ", in " + titleOf(result, processor) : "");
  return text + learnedLines(result.learned) + bandLines(result) +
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
