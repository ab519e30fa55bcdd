#pragma once

#include <algorithm>

#include "bandpress/core/relay.h"

namespace bandpress {

/// Calls `work` with 0 to `count` - 1 side by side, and `take` with each index and its result in order.
template <class Work, class Take>
void sideBySide(std::size_t count, std::size_t threads, const Work& work, const Take& take) {
  Turnstile inOrder;
  Relay::run(std::max<std::size_t>(std::min(threads, count), 1), [&](const Turn& turn) {
    const auto index = static_cast<std::size_t>(turn.index);
    if (index >= count) return false;
    auto result = work(index);
    inOrder.pass(turn, [&] { take(index, result); });
    return true;
  });
}

}  // namespace bandpress
