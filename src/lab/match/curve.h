// The shape of a match's equaliser, over bands that are one ERB wide.
#pragma once

#include <optional>
#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

/// A band of the equaliser.
struct ToneBand {
  Hertz high;
  Decibels level;                ///< of the input
  std::optional<Decibels> gain;  ///< none where the band is left alone
};
using ToneCurve = std::vector<ToneBand>;

/// Takes out what differs from band to band, which is the notes of a piece and not its tone.
ToneCurve smoothed(const ToneCurve& curve);

/// The gains of the nearest curve without a cliff. Bands that are left alone have 0 dB, but for the two beside a gain
/// too large for one step, in which it fades out.
std::vector<Decibels> tapered(const ToneCurve& curve);

}  // namespace bandpress
