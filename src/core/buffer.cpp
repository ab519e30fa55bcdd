#include "bandpress/core/buffer.h"

#include <algorithm>

namespace bandpress {

Buffer::Buffer(std::size_t rows, std::size_t frames) {
  // An odd number of cache lines keeps the rows from competing for the same cache sets.
  const std::size_t stride = roundUp(frames, kVectorFrames) | kVectorFrames;
  // Aligned here, because glibc's aligned allocations do not fit the holes that they leave: a batch would keep growing.
  const std::size_t count = rows * stride + kVectorFrames;
  samples_ = std::make_unique<float[]>(count);
  void* first = samples_.get();
  std::size_t room = count * sizeof(float);
  std::align(kVectorFrames * sizeof(float), 0, first, room);
  block_ = {static_cast<float*>(first), rows, frames, stride};
}

void copy(ConstBlock from, Block to) {
  // On pointers this is memmove; GCC 12 makes a scalar loop of std::ranges::copy from a span of const.
  for (std::size_t row = 0; row < from.rows(); ++row) std::copy_n(from[row].data(), from.frames(), to[row].data());
}

void clear(Block block) {
  for (std::size_t row = 0; row < block.rows(); ++row) std::ranges::fill(block[row], 0.0F);
}

}  // namespace bandpress
