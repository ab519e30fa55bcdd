#pragma once

// The cheapest way to a lower rate, for measurements that folded hiss does not disturb.

#include <numeric>

#include "bandpress/core/buffer.h"

namespace bandpress {

/// Adds to each element of `sums` the next `width` samples of `row`.
inline void addBoxes(ConstRow row, std::size_t width, Row sums) {
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const ConstRow box = row.subspan(i * width, width);
    sums[i] += std::reduce(box.begin(), box.end());
  }
}

}  // namespace bandpress
