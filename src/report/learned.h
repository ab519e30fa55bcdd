// What the surveys of a run found, for --json, stems.json and the pages.
#pragma once

#include "bandpress/engine/findings.h"
#include "bandpress/engine/plan.h"
#include "bandpress/report/page.h"

namespace bandpress {

/// Whether each band, in each link group, gets numbers of its own.
bool learnsForEachBand(const ProcessorSettings& processor);

/// Null if the settings leave nothing to a survey. Levels are in dB re 1.0, and what is not known is null.
Json describeFindings(const Findings& findings, const Plan& plan);

}  // namespace bandpress
