#pragma once

#include <functional>
#include <utility>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Gives each block to a function.
class FunctionSink final : public Sink {
 public:
  FunctionSink(std::size_t channels, std::function<void(ConstBlock)> take)
      : channels_{channels}, take_{std::move(take)} {}

  void write(ConstBlock block) override {
    expectRows(block, channels_);
    take_(block);
  }

 private:
  std::size_t channels_;
  std::function<void(ConstBlock)> take_;
};

}  // namespace bandpress
