#pragma once

#include "bandpress/engine/observer.h"

namespace bandpress {

/// What a processor's gains took away: its splits added, less its sum.
void findDelta(const BandSignals& signals, bool midSide, Block delta);

}  // namespace bandpress
