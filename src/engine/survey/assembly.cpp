#include "engine/survey/assembly.h"

#include "engine/bands/processor.h"
#include "engine/linking.h"
#include "engine/pace.h"
#include "engine/survey/highpass.h"
#include "engine/survey/timeline_view.h"
#include "talk/hum/hum.h"
#include "talk/leveller/leveller.h"

namespace bandpress {

Assembly::Assembly(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings)
    : plan_{plan},
      options_{options},
      pace_{choosePace(plan, input.format.channels, keyChannels(), options)},
      feed_{input, "input", options, pace_, warnings},
      bandGains_(plan.settings().chain.size()),
      levellerGains_(bandGains_.size()) {}

void Assembly::recall(const Findings& findings, Courses courses, FrameCount origin, Stretch shown) {
  findings_ = findings;
  courses_ = std::move(courses);
  feed_.cut(origin, shown);
  addHighpass(feed_);
  addHumRemover(feed_);
  feed_.amplify(findings_.inputGain);
  for (std::size_t index = 0; index < plan_.settings().chain.size(); ++index) {
    addLeveller(index);
    addProcessor(index);
  }
}

void Assembly::addHighpass(Feed& feed) const {
  if (const std::optional<Hertz> cutoff = plan_.settings().input.highpass)
    feed.add({.make = [cutoff, &format = feed.format()](
                          FrameCount) { return std::make_unique<InputHighpass>(*cutoff, format); },
              .costly = false});
}

void Assembly::addHumRemover(Feed& feed) const {
  if (findings_.hum.empty()) return;
  feed.add({[this, &format = feed.format()](FrameCount origin) {
    return std::make_unique<HumRemover>(findings_.hum, format, origin, pace_);
  }});
}

void Assembly::addLeveller(std::size_t index) {
  const ProcessorSettings& settings = plan_.settings().chain[index];
  if (!settings.leveller) return;
  const auto show = [this, index](ConstBlock gains) {
    for (BandObserver* observer : options_.observers) observer->observeLeveller(index, gains);
  };
  feed_.add(
      {.make =
           [this, index, show, groups = levelledGroups(settings, feed_.format().channels)](FrameCount origin) {
             return std::make_unique<Leveller>(courses_.levellerGains.at(index), groups, show, origin, pace_);
           },
       .done = [this, index](
                   const Stage& stage) { levellerGains_[index] = static_cast<const Leveller&>(stage).gainExtent(); }});
}

void Assembly::addTimelineView(std::size_t index) {
  const ProcessorSettings& settings = plan_.settings().chain[index];
  if (!settings.usesTimeline() || !courses_.timeline || options_.observers.empty()) return;
  feed_.add({[this, index, &timeline = *courses_.timeline,
              groups = levelledGroups(settings, feed_.format().channels)](FrameCount origin) {
    return std::make_unique<TimelineView>(timeline, index, groups, options_.observers, origin, pace_);
  }});
}

void Assembly::addProcessor(std::size_t index) {
  addTimelineView(index);
  feed_.add({.make =
                 [this, index](FrameCount origin) {
                   return std::make_unique<Processor>(plan_, index, tunedWiring(index, origin), options_.observers,
                                                      pace_);
                 },
             .alignment = alignmentOf(index),
             .done =
                 [this, index](const Stage& stage) {
                   for (std::size_t band = 0; band < plan_.filterbank(index).bands(); ++band)
                     bandGains_[index].push_back(static_cast<const Processor&>(stage).gainExtent(band));
                 }});
}

Feed::Step Assembly::weighing(std::size_t index, std::vector<Energies>& energies) const {
  return {.make =
              [this, index](FrameCount origin) {
                Wiring wiring = tunedWiring(index, origin);
                wiring.weighs = true;
                return std::make_unique<Processor>(plan_, index, wiring, std::vector<BandObserver*>{}, pace_);
              },
          .alignment = alignmentOf(index),
          .done =
              [&energies, cells = findings_.chain[index].cells.size()](const Stage& stage) {
                for (std::size_t cell = 0; cell < cells; ++cell)
                  energies.push_back(static_cast<const Processor&>(stage).energies(cell));
              }};
}

Wiring Assembly::plainWiring(std::size_t index) const { return {plan_, index, feed_.format().channels, keyChannels()}; }

Wiring Assembly::tunedWiring(std::size_t index, FrameCount origin) const {
  Wiring wiring = plainWiring(index);
  wiring.origin = origin;
  if (courses_.floors.contains(index)) wiring.floors = &courses_.floors.at(index);
  for (std::size_t c = 0; c < wiring.cells.size(); ++c) {
    const BandFindings& found = findings_.chain[index].cells[c];
    wiring.cells[c].reference = found.reference;
    wiring.cells[c].dynamics = withFindings(wiring.cells[c].dynamics, found);
  }
  return wiring;
}

// Bands at reduced rates must sample the same frames in every run, whether or not a spool lies before them.
std::size_t Assembly::alignmentOf(std::size_t index) const {
  return plan_.settings().chain[index].filterbank.type == FilterbankType::Erb ? plan_.hop() : 1;
}

}  // namespace bandpress
