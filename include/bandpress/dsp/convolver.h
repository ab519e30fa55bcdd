#pragma once

#include <vector>

#include "bandpress/core/relay.h"
#include "bandpress/dsp/fir.h"
#include "bandpress/dsp/product_fft.h"

namespace bandpress {

/// FIR filters of one length as spectra, for overlap-save convolution. Threads may share one.
class FirSet {
 public:
  struct Workspace {
    Buffer spectrum;
    Buffer transform;
  };

  /// `hop` is the most frames that one call of apply() gives.
  FirSet(const std::vector<Taps>& filters, std::size_t hop);

  /// A hop, in whole vectors, at which filters of this order cost little for each frame.
  static std::size_t goodHop(std::size_t order);

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t order() const { return order_; }
  [[nodiscard]] std::size_t hop() const { return hop_; }
  [[nodiscard]] Workspace workspace() const { return {{2, fft_.size()}, fft_.workspace()}; }

  /// Gives each filter's row of `out` from `window`: order() older frames, then one for each frame of `out`,
  /// which holds whole vectors.
  void apply(ConstRow window, Workspace& workspace, Block out) const;

 private:
  std::size_t count_;
  std::size_t order_;
  std::size_t hop_;
  ProductFft fft_;
  Buffer spectra_;
};

/// Puts the frames that came before in front of each block.
class History {
 public:
  History(std::size_t rows, std::size_t frames, const Pace& pace);
  ConstBlock extend(const Turn& turn, ConstBlock block);

 private:
  Buffer past_;
  Scratch extended_;
  Turnstile turnstile_;
};

/// Streams rows through a FirSet, with a delay of half its order. Only the history is serial.
class Convolver {
 public:
  Convolver(const FirSet& filters, std::size_t rows, const Pace& pace);

  /// Row `filter x in.rows() + row` of `out` gets that row through that filter.
  void process(const Turn& turn, ConstBlock in, Block out);

 private:
  const FirSet& filters_;
  History history_;
  std::vector<FirSet::Workspace> workspaces_;
};

}  // namespace bandpress
