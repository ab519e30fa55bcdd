#include "bandpress/report/recorder.h"

#include <algorithm>

#include "bandpress/engine/run.h"

namespace bandpress {

namespace {

constexpr std::size_t kMostColumns = 2400;
constexpr std::size_t kFewestColumns = 200;
/// Shared by all bands. Each takes up to 36 bytes of a page.
constexpr std::size_t kColumnBudget = 48000;

/// The top of an integer encoding is one step below full scale.
float largestSampleOf(const std::string& codec) {
  if (codec == "pcm8") return 1.0F - 0x1p-7F;
  if (codec == "pcm16") return 1.0F - 0x1p-15F;
  return codec == "pcm24" ? 1.0F - 0x1p-23F : 1.0F;
}

Figures figuresOf(const Recording& recording) {
  Warnings alreadyGiven;
  FigureMeter meter{recording.format};
  run(Plan{{}, recording.format.rate, alreadyGiven}, recording, meter, {}, alreadyGiven);
  return meter.finish();
}

}  // namespace

AudioRecorder::AudioRecorder(const FileInfo& file)
    : meter_{file.format, largestSampleOf(file.codec)}, waveform_{file.frames, kMostColumns} {}

void AudioRecorder::write(ConstBlock block) {
  meter_.write(block);
  waveform_.add(block);
}

BandRecorder::BandRecorder(const Plan& plan, const FileInfo& input) : plan_{plan} {
  const std::vector<ProcessorSettings>& chain = plan.settings().chain;
  for (std::size_t p = 0; p < chain.size(); ++p) {
    if (chain[p].channels.empty()) {
      sections_.push_back({p, std::nullopt});
      continue;
    }
    for (const LinkGroup& group : linkGroups(chain[p], input.format.channels)) sections_.push_back({p, group.front()});
  }
  std::size_t bands = 0;
  for (const SectionRecord& section : sections_) bands += plan.filterbank(section.processor).bands();
  const Trace blank{input.frames,
                    std::clamp(kColumnBudget / std::max<std::size_t>(bands, 1), kFewestColumns, kMostColumns)};
  for (SectionRecord& section : sections_)
    for (std::size_t band = 0; band < plan.filterbank(section.processor).bands(); ++band)
      section.bands.push_back({chain[section.processor].at(band, section.channel.value_or(0)), blank, blank, blank});
}

void BandRecorder::observe(const BandSignals& signals) {
  std::size_t group = 0;
  for (SectionRecord& section : sections_) {
    if (section.processor != signals.processor) continue;
    const auto own = [&](ConstBlock groups) { return section.channel ? groups.rows(group, 1) : groups; };
    for (std::size_t band = 0; band < section.bands.size(); ++band) {
      BandRecord& record = section.bands[band];
      record.level.add(own(signals.level(band)));
      record.target.add(own(signals.target(band)));
      record.gain.add(own(signals.gain(band)));
      record.levels.add(own(signals.level(band)));
    }
    ++group;
  }
}

void BandRecorder::finish(const Figures& input, const std::optional<Recording>& sidechain) {
  std::optional<Figures> external;
  const auto referenceOf = [&](const Levels& levels, const Dynamics& dynamics) {
    const bool keyed = levels.followKey() && sidechain && hearsSidechain(dynamics);
    if (keyed && !external) external = figuresOf(*sidechain);
    const Figures& key = keyed ? *external : input;
    return levels.zeroFor(key.samplePeak, key.levelFreeLoudness);
  };
  for (SectionRecord& section : sections_)
    for (BandRecord& band : section.bands)
      band.reference = referenceOf(plan_.settings().chain[section.processor].levels, band.dynamics);
}

}  // namespace bandpress
