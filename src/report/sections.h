#pragma once

// How a run's bands are divided among the views of a page.

#include "bandpress/report/recorder.h"

namespace bandpress {

/// Whether each band, in each link group, gets numbers of its own.
inline bool learnsForEachBand(const ProcessorSettings& processor) {
  return processor.levels.followBands() ||
         processor.anyBand([](const Dynamics& d) { return d.autoMakeup || d.autoFloor; });
}

inline bool mayLimit(const OutputSettings& output) { return output.ceiling || output.avoidClipping; }

/// Sections without their bands: one for a processor, or one for each of its link groups if their settings can differ.
std::vector<SectionRecord> sectionsOf(const Plan& plan, std::size_t channels);

/// The section's own rows, out of a row for each link group.
inline ConstBlock rowsOf(const SectionRecord& section, ConstBlock groups) {
  return section.channel ? groups.rows(section.group, 1) : groups;
}

}  // namespace bandpress
