// Measures the tone and density of a recording, band by band, in memory that does not grow with its length.
#pragma once

#include <vector>

#include "bandpress/core/stream.h"

#include "lab/match/fit.h"

namespace bandpress {

/// For each moment of a recording, whether it is more than a pause.
using Activity = std::vector<bool>;

/// The profile in these bands, but for the last. `activity` is filled where it is empty. If it is that of the audio
/// before processing, the same moments count, also where a pause has been lifted.
Profile profileOf(const Recording& audio, const FilterbankSettings& bands, std::size_t threads, Activity& activity);

}  // namespace bandpress
