#pragma once

// What tells talk, music and noise apart in one step.

#include <array>

#include "talk/timeline/narrowband.h"

namespace bandpress {

/// The rows that one group of channels has in a course of cues.
namespace cue {
enum : std::size_t {
  Harmonic,  ///< how regular the ripple is, at the best pitch of a voice: 0.15 for noise, and up to 1

  Partials,  ///< how many peaks last for 120 ms
  InTune,    ///< their sum as unit vectors that turn once in a semitone, from A = 440 Hz: the real part
  OffTune,   ///< and the imaginary
  Lasting,   ///< below 1 kHz and where nothing louder covers it, the product of the ripples of 80 ms apart
  Rippling,  ///< the same with both at one time
  Formants,  ///< how far bands of 200 Hz differ from those 400 Hz away, in dB
  Deep,      ///< the power below 90 Hz, where bass and drums are but hardly a voice
  Bass,      ///< that below 150 Hz, then that up to 400 Hz, 1, 2 and 3.5 kHz
  Low,
  Middle,
  High,
  Top,
  Count
};
}  // namespace cue

/// Works on a spectrum's ripple: each bin over the mean of its neighbours, less what never goes, such as a fan's whine.
class CueFinder {
 public:
  /// What never goes is the mean of 4 s on either side, and cues look 60 ms further.
  static constexpr std::size_t kSteadyReach = 200;
  static constexpr std::size_t kPartialReach = 3;
  /// In steps.
  static constexpr std::size_t kDelay = kSteadyReach + kPartialReach;

  explicit CueFinder(Hertz binWidth);

  /// Takes the next power spectrum, or an empty one after the last. Gives the cues of that kDelay steps before.
  void hear(ConstRow power, Row cues);

 private:
  static constexpr std::size_t kBins = Narrowband::kBins;
  using Bins = std::array<float, kBins>;
  struct Heard {
    Bins magnitude{}, envelope{};
    bool counts = false;
  };
  struct Rippled {
    Bins magnitude{}, ripple{};
    /// From 0 to 1, how far a bin is as quiet as it gets; and its ripple less what it usually has then.
    Bins bare{}, changing{};
    /// By the root of the envelope, between a loud formant's say and that of empty bands, and the sum of those roots.
    Bins weighted{};
    float pitchWeight = 0.0F;
  };

  void take(ConstRow power);
  void count(const Heard& heard, double sign);
  void recount();
  void findRipple();
  [[nodiscard]] const Rippled& near(std::ptrdiff_t steps) const;
  [[nodiscard]] float harmonicity() const;
  [[nodiscard]] float formants() const;
  void findPartials(Row cues) const;
  void findLasting(Row cues) const;

  Hertz binWidth_;
  std::vector<Heard> heard_;      ///< a ring
  std::vector<Rippled> rippled_;  ///< another
  std::size_t steps_ = 0;
  // Sums over the ring: of the ripples, of how far each bin lies open to a faint line, as 1 over its envelope, and of
  // their products.
  std::array<double, kBins> steady_{}, openness_{}, openRipple_{};
  double counted_ = 0.0;
  double mostOpenness_ = 0.0;  ///< of the first bin, since the sums were last made anew
};

}  // namespace bandpress
