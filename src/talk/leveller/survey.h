#pragma once

#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/talk/leveller.h"

#include "dsp/filters/filtered_energy.h"
#include "talk/timeline/timeline.h"

namespace bandpress {

struct Levelling {
  std::vector<LevellerFindings> findings;  ///< one for each group
  Course gains;                            ///< linear, a row for each group
};

/// Measures the K-weighted power of each group in steps of 40 ms, and plans the leveller's gains from that.
class LevellerSurvey final : public Sink {
 public:
  LevellerSurvey(const Format& format, std::vector<LinkGroup> groups, SpoolMaker spools);
  void write(ConstBlock block) override;

  /// The timeline must know the groups. Warns of those that are left alone.
  Levelling finish(const LevellerSettings& settings, const Timeline& timeline, Warnings& warnings);

 private:
  std::vector<LinkGroup> groups_;
  SpoolMaker spools_;
  Stepper stepper_;
  std::vector<FilteredEnergy> energies_;  ///< of each channel
  std::vector<float> column_;
  Course powers_;
};

}  // namespace bandpress
