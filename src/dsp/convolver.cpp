#include "bandpress/dsp/convolver.h"

#include <algorithm>

#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/rows.h"

namespace bandpress {

// Two real filters share each transform, one as its real part and one as its imaginary part. Pairing filters
// rather than channels keeps one channel's rounding errors out of another.

FirSet::FirSet(const std::vector<Taps>& filters, std::size_t hop)
    : count_{filters.size()},
      order_{filters.front().size() - 1},
      hop_{hop},
      fft_{Fft::goodSize(order_ + hop)},
      spectra_{roundUp(count_, 2), fft_.size()} {
  Buffer work = workspace();
  const double scale = 1.0 / static_cast<double>(fft_.size());
  for (std::size_t first = 0; first < count_; first += 2) {
    std::ranges::fill(work[0], 0.0F);
    for (std::size_t f = first; f < std::min(first + 2, count_); ++f)
      for (std::size_t n = 0; n <= order_; ++n) work[0][2 * n + f - first] = static_cast<float>(filters[f][n] * scale);
    fft_.forward(work[0], work[1]);
    deinterleave(work[1].data(), spectra_.block().rows(first, 2));
  }
}

std::size_t FirSet::goodHop(std::size_t order) {
  return (Fft::goodSize(order * 13 / 5) - order) / kVectorFrames * kVectorFrames;
}

void FirSet::apply(ConstRow window, Buffer& workspace, Block out) const {
  const Row in = workspace[0];
  const Row result = workspace[1];
  const Block spectrum{workspace[2].data(), 2, fft_.size(), fft_.size()};
  clear(spectrum);
  std::ranges::copy(window, spectrum[0].begin());
  interleave(spectrum, in.data());
  fft_.forward(in, result);
  deinterleave(result.data(), spectrum);
  for (std::size_t first = 0; first < count_; first += 2) {
    multiplySpectra(spectrum, spectra_.block().rows(first, 2), in);
    fft_.inverse(in, result);
    if (first + 1 < count_) {
      deinterleave(&result[2 * order_], out.rows(first, 2));
    } else {
      deinterleave(&result[2 * order_], spectrum.frames(0, out.frames()));
      copy(spectrum.rows(0, 1).frames(0, out.frames()), out.rows(first, 1));
    }
  }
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
