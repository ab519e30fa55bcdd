#pragma once

#include <optional>
#include <vector>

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

 private:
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
};

/// The bands of one processor, over all its link groups; or over one channel, where channels have their own settings.
struct SectionRecord {
  std::size_t processor;
  std::optional<std::size_t> channel;
  std::vector<BandRecord> bands{};
};

/// Keeps what every band did, in memory that does not grow with the recording's length.
class BandRecorder final : public BandObserver {
 public:
  BandRecorder(const Plan& plan, const FileInfo& input);
  void observe(const BandSignals& signals) override;
  /// Finds the references, for which it may read the side-chain once more.
  void finish(const Figures& input, const std::optional<Recording>& sidechain);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::vector<SectionRecord>& sections() const { return sections_; }

 private:
  const Plan& plan_;
  std::vector<SectionRecord> sections_;
};

}  // namespace bandpress
