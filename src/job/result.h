// What a run did, as the JSON that --json prints and from which the summary is made.
#pragma once

#include "bandpress/engine/run.h"
#include "bandpress/preset/preset.h"

namespace bandpress {

/// What a run did to each band, to the loudness and to the peaks, as members of its result.
Json describeOutcome(const Outcome& outcome, const Plan& plan, std::size_t channels);

}  // namespace bandpress
