#include "talk/timeline/timeline.h"

#include <array>

#include "bandpress/dsp/rows.h"

#include "talk/steps/sweep.h"
#include "talk/timeline/verdicts.h"

namespace bandpress {

namespace {

// In steps of 20 ms.

/// Two minutes, and all that a verdict looks at. Both are whole hops of the search for a beat.
constexpr SweepSize kTimelineSweep{6000, 1250};
/// Over 0.1 s. Here about 5 % of talk in recorded noise is missed, and 4 % of the pauses of meetings are taken.
constexpr Rise kHarmonic{0.22, 0.28};
constexpr double kLeastTalk = 25.0;
/// They carry the last frames to the middle of a spectrum.
constexpr std::size_t kLastSteps = 2;

Cues cuesIn(const Passage& passage, std::size_t group) {
  Cues cues;
  for (std::size_t row = 0; row < cue::Count; ++row) cues.rows.at(row) = passage.row(group * cue::Count + row);
  cues.power = each([](double low, double middle, double high, double top) { return low + middle + high + top; },
                    cues.rows[cue::Low], cues.rows[cue::Middle], cues.rows[cue::High], cues.rows[cue::Top]);
  cues.harmonic = each(kHarmonic, meanAround(cues.rows[cue::Harmonic], 2));
  return cues;
}

std::array<StepValues, Timeline::Lanes> lanesOf(const Cues& cues) {
  const auto [alone, bed] = findMusic(cues);
  const auto outsideMusic = [](double value, double music) { return value * (1.0 - music); };
  const auto [voice, words, height] = findTalk(cues);
  return {each(outsideMusic, words, alone), each(outsideMusic, voice, alone), alone, bed, height};
}

}  // namespace

std::size_t Timeline::placeOf(const LinkGroup& group) const {
  return static_cast<std::size_t>(std::ranges::find(found, group, &TimelineFindings::channels) - found.begin());
}

bool Timeline::hasTalk(const LinkGroup& group) const {
  return of(group).talk * static_cast<double>(course.count()) >= kLeastTalk;
}

TimelineSurvey::TimelineSurvey(const Format& format, std::vector<LinkGroup> groups, SpoolMaker spools)
    : channels_{format.channels},
      groups_{std::move(groups)},
      spools_{std::move(spools)},
      stepper_{format.channels, timelineStep(format.rate)},
      narrowband_{format},
      finders_(groups_.size(), CueFinder{narrowband_.binWidth()}),
      power_{1, Narrowband::kBins},
      column_(groups_.size() * cue::Count),
      cues_{column_.size(),
            {static_cast<FrameCount>(stepper_.frames()) - static_cast<FrameCount>(narrowband_.delay()),
             stepper_.frames()},
            spools_} {}

void TimelineSurvey::write(ConstBlock block) {
  stepper_.feed(block, {}, [&](FrameCount, ConstBlock step, Block) { hear(narrowband_.measure(step)); });
}

// Powers are added, and not samples, so that no channel cancels another.
void TimelineSurvey::hear(ConstBlock spectra) {
  const Row power = spectra.rows() > 0 ? power_[0] : Row{};
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    std::ranges::fill(power, 0.0F);
    for (std::size_t c = 0; !power.empty() && c < groups_[g].size(); ++c)
      foldRows(std::array<const float*, 2>{power.data(), spectra[groups_[g][c]].data()}, {}, power);
    finders_[g].hear(power, Row{column_}.subspan(g * cue::Count, cue::Count));
  }
  if (++steps_ > CueFinder::kDelay) cues_.add(column_);
}

Timeline TimelineSurvey::finish() {
  write(Buffer{channels_, kLastSteps * stepper_.frames()}.block());
  for (std::size_t step = 0; step < CueFinder::kDelay; ++step) hear({});
  cues_.flush();

  Timeline timeline{{}, {groups_.size() * Timeline::Lanes, cues_.grid(), spools_}};
  for (const LinkGroup& group : groups_) timeline.found.push_back({group});
  const auto steps = static_cast<double>(cues_.count());
  sweep(cues_, nullptr, kTimelineSweep, [&](const Passage& passage) {
    Buffer chunk{timeline.course.rows(), passage.chunk()};
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const auto lanes = lanesOf(cuesIn(passage, g));
      for (std::size_t lane = 0; lane < lanes.size(); ++lane)
        passage.keep(lanes.at(lane), chunk[g * lanes.size() + lane]);
      timeline.found[g].talk += passage.sumOf(lanes[Timeline::Talk]) / steps;
      timeline.found[g].music += (passage.sumOf(lanes[Timeline::Music]) + passage.sumOf(lanes[Timeline::Bed])) / steps;
    }
    timeline.course.append(chunk.block());
  });
  return timeline;
}

}  // namespace bandpress
