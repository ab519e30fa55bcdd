#include "job/progress.h"

#include <algorithm>
#include <utility>

namespace bandpress {

std::function<void(int, FrameCount)> progressInShares(int passes, FrameCount frames, Advance advance) {
  if (!advance) return {};
  return [advance = std::move(advance), frames, passes, done = 0.0](int pass, FrameCount at) mutable {
    const double now = std::min(1.0, (pass + static_cast<double>(at) / static_cast<double>(frames + 1)) / passes);
    advance(now - std::exchange(done, now));
  };
}

}  // namespace bandpress
