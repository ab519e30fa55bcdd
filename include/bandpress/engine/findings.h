#pragma once

#include <optional>
#include <vector>

#include "bandpress/engine/settings.h"
#include "bandpress/talk/timeline.h"

namespace bandpress {

// What a run's surveys found, as plain numbers. Levels are in dB re 1.0.

/// One band of one link group.
struct BandFindings {
  Decibels reference{};             ///< thresholds and curves are measured from this, `levels.offset_db` included
  Decibels makeup{};                ///< as set, or as found
  std::optional<Decibels> level{};  ///< the long-term level that the detector hears, pauses left out
  std::optional<Decibels> floor{};  ///< the same of the noise; of one that changes, what is typical
  bool idle = false;                ///< nothing could be learned, so the band is left alone
};

/// The noise in some channels, over all bands, but for the twentieth of the time at either end of its range.
struct NoiseRange {
  LinkGroup channels;
  Decibels least, most;
};

struct ProcessorFindings {
  std::vector<LinkGroup> groups{};
  std::vector<BandFindings> cells{};         ///< band by band, one for each group
  std::vector<LevellerFindings> leveller{};  ///< one for each group, if there is a leveller
  std::vector<NoiseRange> noise{};           ///< for each group whose floor is followed through time

  [[nodiscard]] const BandFindings& at(std::size_t band, std::size_t group) const {
    return cells[band * groups.size() + group];
  }
};

struct Findings {
  std::vector<Hertz> hum{};  ///< the lines that were taken out
  Decibels inputGain{};      ///< as set, or as found for `input.spl_db`
  std::vector<ProcessorFindings> chain{};
  std::vector<TimelineFindings> timeline{};  ///< for each group of channels in which a processor needs one
};

/// A band's settings with nothing left to find, still measured from the findings' reference.
Dynamics withFindings(Dynamics dynamics, const BandFindings& findings);

/// Settings that do to any recording what `settings` did to the one of these findings, with thresholds and curves
/// in dB re full scale. A changing floor becomes its typical one. Only levellers and the loudness target still follow
/// the recording.
Settings withFindings(Settings settings, const Findings& findings);

}  // namespace bandpress
