// The ERB filterbank as short stretches of one spectrum, from which each band can be had at a rate of its own.
#pragma once

#include <vector>

#include "bandpress/dsp/convolver.h"
#include "bandpress/filterbank/settings.h"

#include "dsp/rates/slicer.h"
#include "dsp/spectra/real_fft.h"

namespace bandpress {

/// The bands of a Filterbank, each cut off where it has been in its stopband for a while. Both neighbours of an edge
/// are cut at the same bins, so the bands still add up to the input. Runs may share one.
class ReducedBank {
 public:
  /// The skirts that a Slicer allows need this much.
  static constexpr Decibels kLeastStopband{80.0};
  static constexpr Hertz kLowestRate{4000.0};

  /// `steps` has the frames from one sample to the next for each band. Without the taps of a Hilbert transformer,
  /// only the real part of a band means anything. `hop` is a multiple of gridAt().
  ReducedBank(const FilterbankSettings& settings, Hertz rate, std::size_t hop, std::vector<std::size_t> steps,
              const Taps& hilbert);

  /// The largest power of two that leaves kLowestRate.
  static std::size_t longestStep(Hertz rate);
  /// So many frames are whole vectors at every step.
  static std::size_t gridAt(Hertz rate) { return longestStep(rate) * kVectorFrames; }
  /// The order of filters, rounded up as this bank needs it.
  static std::size_t orderFor(std::size_t order, Hertz rate);
  /// How far a band reaches past its edges.
  static Hertz reachOf(const FilterbankSettings& settings);

  [[nodiscard]] const std::vector<std::size_t>& steps() const { return steps_; }
  [[nodiscard]] std::size_t hop() const { return hop_; }
  [[nodiscard]] std::size_t latency() const { return latency_; }
  [[nodiscard]] const RealFft& fft() const { return fft_; }
  /// The frame of a transform at which its hop of results begins.
  [[nodiscard]] std::size_t firstFrame() const { return fft_.size() - hop_ - latency_; }
  /// The bins below 0 and past half the rate that passbands use.
  [[nodiscard]] std::size_t mirrored() const { return mirrored_; }
  /// Of the analytic signal. The band after the last is the whole input.
  [[nodiscard]] Passband passband(std::size_t band) const;

 private:
  /// A low-pass filter: 1 below `gains`, and 0 above.
  struct Edge {
    std::ptrdiff_t firstBin;
    std::vector<double> gains;

    [[nodiscard]] std::ptrdiff_t end() const { return firstBin + std::ssize(gains); }
    [[nodiscard]] double at(std::ptrdiff_t bin) const;
  };

  [[nodiscard]] Buffer spectrumOf(const Taps& taps) const;

  std::vector<std::size_t> steps_;
  std::size_t hop_;
  std::size_t latency_;
  RealFft fft_;
  std::size_t mirrored_ = 0;
  std::ptrdiff_t skirt_ = 0;
  std::vector<Edge> edges_;
  std::vector<double> quadrature_{0.0};  ///< the Hilbert transformer's gain, from 0 Hz to where it is 1
};

/// The spectra of a stream of rows, one hop at a time.
class Spectra {
 public:
  Spectra(const ReducedBank& bank, std::size_t rows, std::size_t workers);

  /// Takes a hop. The rows of the result start at bin 0, and have room for a Slicer on both sides.
  ConstBlock transform(const Turn& turn, ConstBlock in);

 private:
  const ReducedBank& bank_;
  std::size_t room_;  ///< floats
  History history_;
  Scratch spectra_;
};

}  // namespace bandpress
