#include "bandpress/core/buffer.h"

#include <algorithm>
#include <new>

namespace bandpress {

namespace {
constexpr std::align_val_t kAlignment{kVectorFrames * sizeof(float)};
}

Buffer::Buffer(std::size_t rows, std::size_t frames) {
  // An odd number of cache lines keeps the rows from competing for the same cache sets.
  const std::size_t stride = roundUp(frames, kVectorFrames) | kVectorFrames;
  samples_.reset(static_cast<float*>(::operator new(rows* stride * sizeof(float), kAlignment)));
  std::fill_n(samples_.get(), rows * stride, 0.0F);
  block_ = {samples_.get(), rows, frames, stride};
}

void Buffer::Release::operator()(float* samples) const { ::operator delete(samples, kAlignment); }

void copy(ConstBlock from, Block to) {
  for (std::size_t row = 0; row < from.rows(); ++row) std::ranges::copy(from[row], to[row].begin());
}

void clear(Block block) {
  for (std::size_t row = 0; row < block.rows(); ++row) std::ranges::fill(block[row], 0.0F);
}

}  // namespace bandpress
