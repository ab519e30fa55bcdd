#pragma once

#include <map>

#include "dsp/rows/energy.h"
#include "engine/bands/wiring.h"
#include "engine/survey/feed.h"
#include "talk/timeline/timeline.h"

namespace bandpress {

/// What the surveys found for each moment. It lies in spools, and so does not outlive the run, as Findings do.
struct Courses {
  std::optional<Timeline> timeline;
  // By processor.
  std::map<std::size_t, Course> levellerGains;
  std::map<std::size_t, ChangingFloors> floors;
};

/// Puts a run together: gives its feed, one after another, the stages that the plan and the findings make.
class Assembly : Pinned {
 public:
  Assembly(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings);

  /// Adds all stages, for a stretch of a recording that has been studied. See Feed::cut().
  void recall(const Findings& findings, Courses courses, FrameCount origin, Stretch shown);

  // Each needs the findings up to its own. The first two also serve the feed of a noise sample.
  void addHighpass(Feed& feed) const;
  void addHumRemover(Feed& feed) const;
  void addLeveller(std::size_t index);
  void addProcessor(std::size_t index);
  /// In place of the processor: a step that gives `energies` each cell's, before and after its gain.
  [[nodiscard]] Feed::Step weighing(std::size_t index, std::vector<Energies>& energies) const;

  /// Of a processor as the plan has it, without any findings.
  [[nodiscard]] Wiring plainWiring(std::size_t index) const;

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const RunOptions& options() const { return options_; }
  [[nodiscard]] std::size_t keyChannels() const { return options_.sidechain ? options_.sidechain->format.channels : 0; }
  [[nodiscard]] const Pace& pace() const { return pace_; }
  [[nodiscard]] Feed& feed() { return feed_; }
  [[nodiscard]] Findings& findings() { return findings_; }
  [[nodiscard]] Courses& courses() { return courses_; }
  // As in an Outcome, once the feed is finished.
  [[nodiscard]] const std::vector<std::vector<Extent>>& bandGains() const { return bandGains_; }
  [[nodiscard]] const std::vector<Extent>& levellerGains() const { return levellerGains_; }

 private:
  [[nodiscard]] Wiring tunedWiring(std::size_t index, FrameCount origin) const;
  void addTimelineView(std::size_t index);
  [[nodiscard]] std::size_t alignmentOf(std::size_t index) const;

  const Plan& plan_;
  const RunOptions& options_;
  Pace pace_;
  Feed feed_;
  Findings findings_;
  Courses courses_;
  std::vector<std::vector<Extent>> bandGains_;
  std::vector<Extent> levellerGains_;
};

/// Walks down the plan of a new assembly. At each point where the settings ask for something that only the recording
/// can tell, it surveys the feed, and then has the stage added that the findings make. Leaves the feed at the end of
/// the last processor.
void study(Assembly& assembly, Warnings& warnings);

/// Whether a study will look at what a processor has made, which it then keeps in a spool.
bool surveysProcessedAudio(const Settings& settings);

struct SurveyPass {
  std::size_t processor;  ///< whose input it hears
  bool isLight;           ///< it hears only a part of the audio, or only its level
};
/// In the order in which a study makes them.
std::vector<SurveyPass> surveysOf(const Settings& settings);

}  // namespace bandpress
