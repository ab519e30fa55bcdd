#include "bandpress/dsp/convolver.h"

#include <algorithm>

namespace bandpress {

// Two real filters share each transform, one as its real part and one as its imaginary part. Pairing filters
// rather than channels keeps one channel's rounding errors out of another.

FirSet::FirSet(const std::vector<Taps>& filters, std::size_t hop)
    : count_{filters.size()},
      order_{filters.front().size() - 1},
      hop_{hop},
      fft_{ProductFft::goodSize(order_ + hop)},
      spectra_{roundUp(count_, 2), fft_.size()} {
  const double scale = 1.0 / static_cast<double>(fft_.size());
  for (std::size_t f = 0; f < count_; ++f)
    for (std::size_t n = 0; n <= order_; ++n) spectra_[f][n] = static_cast<float>(filters[f][n] * scale);
  Buffer work = fft_.workspace();
  for (std::size_t first = 0; first < count_; first += 2) fft_.forward(spectra_.block().rows(first, 2), work);
}

std::size_t FirSet::goodHop(std::size_t order) {
  return (ProductFft::goodSize(order * 13 / 5) - order) / kVectorFrames * kVectorFrames;
}

void FirSet::apply(ConstRow window, Workspace& workspace, Block out) const {
  const Block spectrum = workspace.spectrum.block();
  clear(spectrum);
  std::copy_n(window.data(), window.size(), spectrum[0].last(window.size()).data());
  fft_.forward(spectrum, workspace.transform);
  for (std::size_t first = 0; first < count_; first += 2)
    fft_.inverseOfProduct(spectrum, spectra_.block().rows(first, 2), workspace.transform,
                          out.rows(first, std::min<std::size_t>(2, count_ - first)));
}

History::History(std::size_t rows, std::size_t frames, const Pace& pace)
    : past_{rows, frames}, extended_{rows, {frames + pace.blockFrames, pace.workers}} {}

ConstBlock History::extend(const Turn& turn, ConstBlock block) {
  const std::size_t frames = past_.block().frames();
  const Block extended = extended_[turn];
  copy(block, extended.frames(frames, block.frames()));
  turnstile_.pass(turn, [&] {
    copy(past_.block(), extended);
    copy(extended.frames(block.frames(), frames), past_.block());
  });
  return extended;
}

Convolver::Convolver(const FirSet& filters, std::size_t rows, const Pace& pace)
    : filters_{filters}, history_{rows, filters.order(), pace} {
  for (std::size_t worker = 0; worker < pace.workers; ++worker) workspaces_.push_back(filters.workspace());
}

void Convolver::process(const Turn& turn, ConstBlock in, Block out) {
  const ConstBlock extended = history_.extend(turn, in);
  const std::size_t hop = filters_.hop();
  for (std::size_t at = 0; at < in.frames(); at += hop)
    for (std::size_t row = 0; row < in.rows(); ++row)
      filters_.apply(extended[row].subspan(at, filters_.order() + hop), workspaces_[turn.worker],
                     {&out[row][at], filters_.count(), hop, in.rows() * out.stride()});
}

}  // namespace bandpress
