#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "bandpress/engine/findings.h"
#include "bandpress/engine/observer.h"
#include "bandpress/engine/plan.h"
#include "bandpress/io/input_file.h"
#include "bandpress/meter/figures.h"
#include "bandpress/report/trace.h"

namespace bandpress {

/// Measures one recording as it streams by, and keeps its outline.
class AudioRecorder final : public Sink {
 public:
  explicit AudioRecorder(const FileInfo& file);
  void write(ConstBlock block) override;
  void finish() { figures_ = meter_.finish(); }

  [[nodiscard]] const Figures& figures() const { return figures_; }
  [[nodiscard]] const Trace& waveform() const { return waveform_; }
  [[nodiscard]] Hertz rate() const { return rate_; }

 private:
  Hertz rate_;
  FigureMeter meter_;
  Trace waveform_;
  Figures figures_;
};

struct BandRecord {
  Dynamics dynamics;
  Trace level, target, gain;
  LevelHistogram levels{};
  /// The level, in dB re 1.0, from which the band's threshold is measured.
  Decibels reference{};
  BandFindings learned{};
  std::optional<Trace> floor{};  ///< where it changes. `level` and `levels` are then those over the typical floor
};

/// The bands of one processor, over all its link groups; or over one, where they have or learn their own settings.
struct SectionRecord {
  std::size_t processor;
  std::optional<std::size_t> channel;  ///< the group's first
  std::vector<BandRecord> bands{};
  std::size_t group = 0;
};

struct LevellerRecord {
  std::size_t processor;
  std::vector<Trace> gains;  ///< one for each link group
};

struct TimelineRecord {
  std::size_t processor;
  std::vector<Trace> lanes;  ///< talk and music, for each link group
};

/// Keeps what every band did, in memory that does not grow with the recording's length.
class BandRecorder final : public BandObserver {
 public:
  BandRecorder(const Plan& plan, const FileInfo& input);
  void observe(const BandSignals& signals) override;
  [[nodiscard]] std::size_t longestStep() const override { return framesPerColumn_; }
  void observeOutline(const BandOutline& outline) override;
  void observeLeveller(std::size_t processor, ConstBlock gains) override;
  void observeTimeline(std::size_t processor, ConstBlock lanes) override;
  /// Takes the references, and whatever else the run learned, from its outcome.
  void finish(const Findings& findings);
  /// Finds only references that all bands share, for which it may read the side-chain once more.
  void finish(const Figures& input, const std::optional<Recording>& sidechain);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::vector<SectionRecord>& sections() const { return sections_; }
  [[nodiscard]] const std::vector<LevellerRecord>& levellers() const { return levellers_; }
  [[nodiscard]] const std::vector<TimelineRecord>& timelines() const { return timelines_; }

 private:
  const Plan& plan_;
  std::size_t frames_;
  std::vector<FrameCount> observed_;  ///< by each processor at the full rate
  std::vector<std::mutex> adding_;    ///< for each band, whose link groups may share a record
  std::size_t framesPerColumn_ = 1;
  std::vector<SectionRecord> sections_;
  std::vector<LevellerRecord> levellers_;
  std::vector<TimelineRecord> timelines_;
};

}  // namespace bandpress
