#include "report/delta.h"

#include <algorithm>

namespace bandpress {

void findDelta(const BandSignals& signals, bool midSide, Block delta) {
  clear(delta);
  for (std::size_t band = 0; band < signals.bands(); ++band)
    for (std::size_t c = 0; c < delta.rows(); ++c)
      std::ranges::transform(delta[c], signals.split(band)[c], delta[c].begin(), std::plus{});
  for (std::size_t i = 0; midSide && i < delta.frames(); ++i) {
    const float side = delta[1][i];
    delta[1][i] = delta[0][i] - side;
    delta[0][i] += side;
  }
  for (std::size_t c = 0; c < delta.rows(); ++c)
    std::ranges::transform(delta[c], signals.sum[c], delta[c].begin(), std::minus{});
}

}  // namespace bandpress
