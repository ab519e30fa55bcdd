// What a run learned of its recording, in words.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <utility>

#include "cli/summary.h"
#include "core/speakers.h"

namespace bandpress::cli {

namespace {

std::string learnedFigure(std::optional<Decibels> level) { return figureText(level, 1000.0); }

/// The least and the most of a level, over the entries that have it; empty if none has.
template <class Entry, class LevelOf>
std::string spanOf(const std::vector<Entry>& entries, const LevelOf& levelOf) {
  std::vector<Decibels> levels;
  for (const Entry& entry : entries)
    if (const std::optional<Decibels> level = levelOf(entry); level > kSilence)
      levels.push_back(level.value_or(kSilence));
  if (levels.empty()) return "";
  const auto [least, most] = std::ranges::minmax(levels);
  return learnedFigure(least) == learnedFigure(most) ? learnedFigure(least)
                                                     : learnedFigure(least) + " to " + learnedFigure(most);
}

template <class Level>
std::string spanOfBands(const LearnedProcessor& processor, Level BandFindings::*level) {
  return spanOf(processor.bands,
                [&](const LearnedBand& band) { return band.found.idle ? kSilence : band.found.*level; });
}

std::string levellerLine(const LearnedProcessor& processor) {
  const auto spanOfGroups = [&](Decibels LevellerFindings::*level) {
    return spanOf(processor.leveller,
                  [&](const auto& group) { return group.second.idle ? kSilence : group.second.*level; });
  };
  const std::string target = spanOfGroups(&LevellerFindings::loudness);
  const std::string pauses = spanOfGroups(&LevellerFindings::floor);
  if (target.empty()) return "nothing to level";
  return "speech is levelled to " + target + " LUFS" + (pauses.empty() ? "" : "; pauses lie at " + pauses);
}

/// From the thousandths of --json, as the pages round it.
long percentOf(double share) { return std::lround(100.0 * roundedTo(1000.0, share)); }

/// Nothing where there is only one group.
std::string channelsText(const LinkGroup& channels, std::size_t groups) {
  if (groups == 1) return "";
  return " in " + nameOfChannels(channels);
}

std::string labelOf(const LearnedProcessor& processor) {
  return processor.name.empty() ? std::to_string(processor.processor + 1) : processor.name;
}

std::vector<std::string> linesOf(const LearnedProcessor& processor) {
  using enum Reference;
  std::vector<std::string> lines;
  if (!processor.leveller.empty()) lines.push_back(levellerLine(processor));
  const auto add = [&](bool wanted, const std::string& what, const std::string& span, const char* unit) {
    if (wanted && !span.empty() && span != "0.0") lines.push_back(fmt::format("{} {} {}", what, span, unit));
  };
  const Reference reference = processor.reference;
  add(reference == Peak || reference == Loudness,
      fmt::format("thresholds follow the {}, from", reference == Peak ? "peak" : "loudness"),
      spanOfBands(processor, &BandFindings::reference), "dB");
  add(reference == Band, "band levels", spanOfBands(processor, &BandFindings::level), "dBFS");
  for (const auto& [channels, least, most] : processor.noise)
    lines.push_back(fmt::format("noise floor {} to {} dBFS{}, followed through time", learnedFigure(least),
                                learnedFigure(most), channelsText(channels, processor.noise.size())));
  const bool steady = processor.noise.empty();
  add(steady, "noise floor", spanOfBands(processor, &BandFindings::floor), "dBFS");
  add(reference == Band || (reference == Noise && steady), "thresholds",
      spanOf(processor.bands, std::mem_fn(&LearnedBand::threshold)), "dBFS");
  add(true, "make-up", spanOfBands(processor, &BandFindings::makeup), "dB");
  if (const auto idle = std::ranges::count_if(processor.bands, [](const LearnedBand& band) { return band.found.idle; });
      idle > 0)
    lines.push_back(
        fmt::format("{} of {} bands gave nothing to learn, and are left alone", idle, processor.bands.size()));
  return lines;
}

}  // namespace

std::string learnedLines(const Learned& learned) {
  std::vector<std::string> lines;
  if (const auto& hum = learned.hum)
    lines.push_back(hum->empty()
                        ? "no mains hum"
                        : fmt::format("hum: {} line(s) from {:.1f} Hz up, taken out", hum->size(), hum->front().value));
  if (learned.inputGain) lines.push_back("input gain " + learnedFigure(learned.inputGain) + " dB");
  for (const auto& [channels, talk, music] : learned.timeline)
    lines.push_back(fmt::format("{} % talk and {} % music{}", percentOf(talk), percentOf(music),
                                channelsText(channels, learned.timeline.size())));
  for (const LearnedProcessor& processor : learned.processors) {
    const std::string prefix = learned.processors.back().processor == 0 ? "" : labelOf(processor) + ": ";
    for (const std::string& line : linesOf(processor)) lines.push_back(prefix + line);
  }
  return lines.empty() ? "" : fmt::format("\n  learned    {}", fmt::join(lines, "\n             "));
}

std::string learnedTables(const Learned& learned) {
  std::string text;
  for (const LearnedProcessor& processor : learned.processors) {
    if (spanOfBands(processor, &BandFindings::level).empty()) continue;
    LinkGroup last;
    for (const auto& [band, channels, low, high, found, threshold] : processor.bands) {
      if (channels != std::exchange(last, channels)) {
        text += fmt::format("\nLearned, in dBFS, by processor {} of channel(s) {}\n", labelOf(processor),
                            fmt::join(countedFromOne(channels), ", "));
        text += "  band            Hz    level    floor  threshold  make-up, dB\n";
      }
      text += fmt::format("  {:>4} {:>13} {:>8} {:>8} {:>10} {:>12}\n", band + 1, edgesText(low, high),
                          learnedFigure(found.level), learnedFigure(found.floor), learnedFigure(threshold),
                          found.idle ? "left alone" : learnedFigure(found.makeup));
    }
  }
  return text;
}

}  // namespace bandpress::cli
