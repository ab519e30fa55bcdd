#pragma once

#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

/// An impulse response of odd length, centred on its middle tap.
using Taps = std::vector<double>;

/// Designs FIR filters of one length by Kaiser's window method. Nothing is rescaled, so low-passes that are
/// subtracted from each other and from impulse() add up to an exact impulse again.
class KaiserDesign {
 public:
  /// `order` is even.
  KaiserDesign(std::size_t order, Decibels stopband);

  /// The order for a transition of this width; refuses one above kMaxFirOrder.
  static std::size_t orderFor(Decibels stopband, Hertz transition, Hertz rate);

  [[nodiscard]] Taps impulse() const;
  /// `cutoff` is a fraction of the rate. The filter reads the signal `advance` frames later than its centre.
  [[nodiscard]] Taps lowpass(double cutoff, double advance = 0.0) const;
  /// Turns a cosine into a sine.
  [[nodiscard]] Taps hilbert() const;

 private:
  [[nodiscard]] double windowAt(double time) const;

  double half_;
  double beta_;
  double centre_;  ///< the window's height before it is scaled to 1
  Taps window_;
};

/// Kaiser's window for an even order, 1 in the middle.
Taps kaiserWindow(std::size_t order, double beta);

/// The smallest even order that is at least `order`; refuses one above kMaxFirOrder.
std::size_t checkedFirOrder(double order);

}  // namespace bandpress
