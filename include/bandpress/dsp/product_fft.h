#pragma once

#include "bandpress/dsp/fft.h"

namespace bandpress {

/// The transforms of a fast convolution. A signal or a spectrum is a block of two rows, real and imaginary.
///
/// FFTW's estimated plans cost least while the data fit the first-level cache, so each transform is sixteen short
/// ones and a vector pass that joins them. The bins stay in the order that this leaves, which a product does not
/// mind. Neither direction scales. Threads may share one, each with its own workspace.
class ProductFft {
 public:
  static constexpr std::size_t kParts = 16;

  /// `size` is one of goodSize().
  explicit ProductFft(std::size_t size);

  /// The smallest of the fast sizes which is at least `least`.
  static std::size_t goodSize(std::size_t least);

  [[nodiscard]] std::size_t size() const { return kParts * part_.size(); }
  [[nodiscard]] Buffer workspace() const { return {kParts + 1, 2 * part_.size()}; }

  /// Where a spectrum holds a bin.
  [[nodiscard]] std::size_t placeOfBin(std::size_t bin) const { return bin % kParts * part_.size() + bin / kParts; }

  /// Turns a signal into its spectrum.
  void forward(Block signal, Buffer& workspace) const;

  /// Gives the last frames, whole vectors, of the signal whose spectrum is a x b. One row takes the real part.
  void inverseOfProduct(ConstBlock a, ConstBlock b, Buffer& workspace, Block out) const;

 private:
  Fft part_;
  Buffer twiddles_;  ///< a row for each vector of frames: the real and the imaginary vector of each part
};

}  // namespace bandpress
