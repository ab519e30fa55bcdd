#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <vector>

#include "bandpress/core/buffer.h"

namespace bandpress {

// The one way in which work is spread over threads. Each worker carries a whole block from reading to writing,
// so the block stays in its cache. Whatever has state stands behind a Turnstile, which lets blocks through in
// order. The arithmetic is therefore that of a single thread, for any number of workers.

class Relay;

/// One worker's journey with one block.
struct Turn {
  Relay& relay;
  std::int64_t index;
  std::size_t worker;
};

/// The sizes to which all parts of one run are built.
struct Pace {
  std::size_t blockFrames = 0;  ///< a multiple of kVectorFrames, and of the hop of every convolver
  std::size_t workers = 1;
};

/// The frames of a block that belong to the recording, not to the lead-in or the tail of the filters.
struct LiveFrames {
  std::size_t first = 0;
  std::size_t count = 0;

  /// Those in a part of the block, counted from the start of that part.
  [[nodiscard]] LiveFrames within(std::size_t at, std::size_t frames) const {
    const std::size_t start = std::clamp(first, at, at + frames);
    return {start - at, std::clamp(first + count, at, at + frames) - start};
  }
};

class Relay {
 public:
  /// Calls `carry` with turns 0, 1, 2, ... until each worker has had `false` from it. The first exception stops
  /// all workers and is thrown again here. Denormals are flushed to zero meanwhile.
  static void run(std::size_t workers, const std::function<bool(const Turn&)>& carry);

 private:
  friend class Turnstile;
  void await(const std::atomic<std::int64_t>& counter, std::int64_t wanted);
  void wake();

  std::atomic<bool> failed_{false};
  std::atomic<int> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable changed_;
};

/// Every turn must pass each turnstile exactly once, except the turns after the last block.
class alignas(64) Turnstile {
 public:
  template <class Work>
  void pass(const Turn& turn, const Work& work) {
    turn.relay.await(next_, turn.index);
    work();
    next_.store(turn.index + 1);
    turn.relay.wake();
  }

 private:
  std::atomic<std::int64_t> next_{0};
};

/// A block of working space for each worker.
class Scratch {
 public:
  Scratch(std::size_t rows, const Pace& pace);
  Block operator[](const Turn& turn) { return buffers_[turn.worker].block(); }

 private:
  std::vector<Buffer> buffers_;
};

}  // namespace bandpress
