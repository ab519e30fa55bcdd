#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Gathers blocks of any length into blocks of one, and gives each to a function as soon as it is whole.
class Gatherer final : public Sink {
 public:
  Gatherer(std::size_t channels, std::size_t frames, std::function<void(Block)> take)
      : whole_{channels, frames}, take_{std::move(take)} {}

  void write(ConstBlock block) override {
    const Block whole = whole_.block();
    expectRows(block, whole.rows());
    for (std::size_t at = 0; at < block.frames();) {
      const std::size_t count = std::min(block.frames() - at, whole.frames() - filled_);
      copy(block.frames(at, count), whole.frames(filled_, count));
      at += count;
      filled_ = (filled_ + count) % whole.frames();
      if (filled_ == 0) take_(whole);
    }
  }

  /// The frames that wait for more.
  [[nodiscard]] std::size_t filled() const { return filled_; }

 private:
  Buffer whole_;
  std::function<void(Block)> take_;
  std::size_t filled_ = 0;
};

}  // namespace bandpress
