#pragma once

#include <string>

#include "bandpress/engine/run.h"
#include "bandpress/preset/preset.h"

namespace bandpress::cli {

/// What a run did to each band, to the loudness and to the peaks, as members of its result.
Json describeOutcome(const Outcome& outcome, const Plan& plan);

/// A job's result in a few lines.
std::string summaryOf(const Json& result);

}  // namespace bandpress::cli
