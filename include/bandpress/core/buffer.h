#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>

namespace bandpress {

/// Vector kernels work in whole steps of this many frames, which is also one cache line.
constexpr std::size_t kVectorFrames = 16;

constexpr std::size_t roundUp(std::size_t count, std::size_t step) { return (count + step - 1) / step * step; }

using Row = std::span<float>;
using ConstRow = std::span<const float>;

/// A view of equally long rows of samples: channels, bands or control signals.
template <class Sample>
class BlockOf {
 public:
  BlockOf() = default;
  BlockOf(Sample* data, std::size_t rows, std::size_t frames, std::size_t stride)
      : data_{data}, rows_{rows}, frames_{frames}, stride_{stride} {}

  // NOLINTNEXTLINE(google-explicit-constructor): adding const is as harmless as it is for a span
  operator BlockOf<const Sample>() const { return {data_, rows_, frames_, stride_}; }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t frames() const { return frames_; }
  [[nodiscard]] std::size_t stride() const { return stride_; }
  std::span<Sample> operator[](std::size_t row) const { return {data_ + row * stride_, frames_}; }

  [[nodiscard]] BlockOf rows(std::size_t first, std::size_t count) const {
    return {data_ + first * stride_, count, frames_, stride_};
  }
  [[nodiscard]] BlockOf frames(std::size_t first, std::size_t count) const {
    return {data_ + first, rows_, count, stride_};
  }
  /// The same for a block that may have no rows, and then no memory.
  [[nodiscard]] BlockOf framesIfAny(std::size_t first, std::size_t count) const {
    return rows_ == 0 ? *this : frames(first, count);
  }

 private:
  Sample* data_ = nullptr;
  std::size_t rows_ = 0;
  std::size_t frames_ = 0;
  std::size_t stride_ = 0;
};

using Block = BlockOf<float>;
using ConstBlock = BlockOf<const float>;

/// Owns rows of samples, zero at first. Every row is aligned and padded for vector kernels.
class Buffer {
 public:
  Buffer() = default;
  Buffer(std::size_t rows, std::size_t frames);

  [[nodiscard]] Block block() { return block_; }
  [[nodiscard]] ConstBlock block() const { return block_; }
  Row operator[](std::size_t row) { return block_[row]; }
  ConstRow operator[](std::size_t row) const { return block_[row]; }

 private:
  std::unique_ptr<float[]> samples_;
  Block block_;
};

void copy(ConstBlock from, Block to);
void clear(Block block);

}  // namespace bandpress
