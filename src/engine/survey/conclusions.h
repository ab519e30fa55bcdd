#pragma once

// Pure functions from what the surveys of a processor measured to its plain numbers.

#include <string>

#include "bandpress/engine/findings.h"

#include "dsp/rows/energy.h"
#include "engine/survey/band_survey.h"

namespace bandpress {

/// Gives each cell its levels and, where references follow the bands, its reference; a cell for which there is none
/// becomes idle. Returns what to tell the user of those.
std::vector<std::string> concludeLevels(const std::vector<CellLevels>& levels, const Wiring& wiring,
                                        Reference reference, ProcessorFindings& findings);

/// Gives each cell with automatic make-up the gain that restores its energy.
void concludeMakeup(const std::vector<Energies>& energies, const Wiring& wiring, ProcessorFindings& findings);

}  // namespace bandpress
