#pragma once

#include "engine/survey/band_survey.h"
#include "engine/survey/feed.h"
#include "engine/survey/key_level.h"

namespace bandpress {

/// Walks down a plan. At each point where the settings ask for something that only the recording can tell, it surveys
/// the feed, and then gives the feed the stage that the findings make.
class Study {
 public:
  Study(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings);

  /// Takes the surveys, and leaves the feed at the end of the last processor.
  void learn();
  /// The same with no survey, for a stretch of a recording that has been studied. See Feed::cut().
  void recall(const Findings& findings, FrameCount origin, Stretch shown);

  [[nodiscard]] Feed& feed() { return feed_; }
  [[nodiscard]] const Pace& pace() const { return pace_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }
  /// For each processor and band, once the feed is finished.
  [[nodiscard]] const std::vector<std::vector<Extent>>& bandGains() const { return bandGains_; }

 private:
  void learnInput();
  void learnKeys();
  void learnProcessor(std::size_t index);
  void learnBands(std::size_t index, const Wiring& wiring, std::vector<CellLevels> levels);
  void learnMakeup(std::size_t index);
  [[nodiscard]] std::vector<CellLevels> surveyNoiseSample(std::size_t index, const Wiring& wiring,
                                                          const Recording& sample);
  /// Makes a pass if any survey waits for one.
  void survey();
  void enlist(Sink& sink);

  void addHighpass(Feed& feed, const Format& format) const;
  void addHumRemover(Feed& feed, const Format& format) const;
  void addLeveller(std::size_t index);
  void addProcessor(std::size_t index);
  [[nodiscard]] Wiring plainWiring(std::size_t index) const;
  /// With the findings so far.
  [[nodiscard]] Wiring tunedWiring(std::size_t index) const;
  [[nodiscard]] std::size_t alignmentOf(std::size_t index) const;

  const Plan& plan_;
  const Settings& settings_;
  const Format& format_;
  const RunOptions& options_;
  Warnings& warnings_;
  std::size_t keyChannels_;
  Pace pace_;
  Feed feed_;
  std::vector<Feed::Step> waiting_;
  std::optional<KeyLevel> inputLevel_, sidechainLevel_;
  Findings findings_;
  std::vector<std::vector<Extent>> bandGains_;
};

}  // namespace bandpress
