#include "bandpress/report/recorder.h"

#include <algorithm>
#include <array>

#include "bandpress/engine/run.h"

#include "engine/linking.h"
#include "report/sections.h"

namespace bandpress {

namespace {

constexpr std::size_t kFewestColumns = 200;
/// Shared by all bands. Each takes up to 50 bytes of a page.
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
    : rate_{file.format.rate},
      meter_{file.format, largestSampleOf(file.codec)},
      waveform_{file.frames, Trace::kMostColumns} {}

void AudioRecorder::write(ConstBlock block) {
  meter_.write(block);
  waveform_.add(block);
}

BandRecorder::BandRecorder(const Plan& plan, const FileInfo& input)
    : plan_{plan},
      frames_{static_cast<std::size_t>(input.frames)},
      observed_(plan.settings().chain.size()),
      sections_{sectionsOf(plan, input.format.channels)} {
  const std::vector<ProcessorSettings>& chain = plan.settings().chain;
  for (std::size_t p = 0; p < chain.size(); ++p) {
    const std::size_t groups = levelledGroups(chain[p], input.format.channels).size();
    const Trace wide{input.frames, Trace::kMostColumns};
    if (chain[p].leveller) levellers_.push_back({p, std::vector<Trace>(groups, wide)});
    if (chain[p].usesTimeline()) timelines_.push_back({p, std::vector<Trace>(2 * groups, wide)});
  }
  std::size_t bands = 0;
  for (const SectionRecord& section : sections_) bands += plan.filterbank(section.processor).bands();
  const Trace blank{input.frames,
                    std::clamp(kColumnBudget / std::max<std::size_t>(bands, 1), kFewestColumns, Trace::kMostColumns)};
  framesPerColumn_ = blank.framesPerColumn();
  adding_ = std::vector<std::mutex>(bands);
  for (SectionRecord& section : sections_)
    for (std::size_t band = 0; band < plan.filterbank(section.processor).bands(); ++band)
      section.bands.push_back(
          {.dynamics = chain[section.processor].at(band, section.channel.value_or(0)),
           .level = blank,
           .target = blank,
           .gain = blank,
           .floor = chain[section.processor].levels.followTime() ? std::optional{blank} : std::nullopt});
}

void BandRecorder::observe(const BandSignals& signals) {
  FrameCount& first = observed_[signals.processor];
  for (std::size_t band = 0; band < signals.bands(); ++band)
    for (std::size_t group = 0; group < signals.groups; ++group)
      observeOutline({signals.processor, band, group, first, 1, signals.steadiedLevel(band)[group],
                      signals.target(band)[group], signals.gain(band)[group],
                      signals.floors.rows() > 0 ? signals.floor(band)[group] : ConstRow{}});
  first += static_cast<FrameCount>(signals.gains.frames());
}

void BandRecorder::observeOutline(const BandOutline& outline) {
  // Of a long recording only some levels are counted. The strides are primes, so that few tones keep step with them.
  constexpr std::size_t kEnoughLevels = 50000;
  const std::size_t spare = frames_ / outline.step / kEnoughLevels;
  constexpr std::array<std::size_t, 8> kStrides{251, 127, 61, 31, 13, 7, 3, 1};
  const std::size_t stride = *std::ranges::find_if(kStrides, [&](std::size_t one) { return one <= spare || one == 1; });
  const auto first = static_cast<std::size_t>(outline.first);
  const std::scoped_lock lock{adding_[outline.band]};
  for (SectionRecord& section : sections_) {
    if (section.processor != outline.processor || (section.channel && section.group != outline.group)) continue;
    BandRecord& record = section.bands[outline.band];
    record.level.add(outline.steadiedLevel, first, outline.step);
    record.target.add(outline.target, first, outline.step);
    record.gain.add(outline.gain, first, outline.step);
    record.levels.add(outline.steadiedLevel, stride - 1 - first / outline.step % stride, stride);
    if (record.floor) record.floor->add(outline.floor, first, outline.step);
  }
}

void BandRecorder::observeLeveller(std::size_t processor, ConstBlock gains) {
  for (LevellerRecord& leveller : levellers_)
    for (std::size_t group = 0; leveller.processor == processor && group < leveller.gains.size(); ++group)
      leveller.gains[group].add(gains.rows(group, 1));
}

void BandRecorder::observeTimeline(std::size_t processor, ConstBlock lanes) {
  for (TimelineRecord& timeline : timelines_)
    for (std::size_t lane = 0; timeline.processor == processor && lane < timeline.lanes.size(); ++lane)
      timeline.lanes[lane].add(lanes.rows(lane, 1));
}

void BandRecorder::finish(const Findings& findings) {
  for (SectionRecord& section : sections_) {
    for (std::size_t band = 0; band < section.bands.size(); ++band) {
      BandRecord& record = section.bands[band];
      record.learned = findings.chain.at(section.processor).at(band, section.group);
      record.reference = record.learned.reference;
      record.dynamics = withFindings(record.dynamics, record.learned);
    }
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
