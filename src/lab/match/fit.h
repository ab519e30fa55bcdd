// The arithmetic of matching: from the profiles of an input and a reference to each band's settings. No audio is
// touched.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

/// One band of a recording. Levels are powers summed over the channels, in dB re 1.0.
struct BandProfile {
  Hertz low;
  Hertz high;
  Decibels level = kSilence;  ///< long-term, of the band alone
  /// With its neighbours: the long-term level, and the 30th and 95th percentiles of short-time levels.
  Decibels heard = kSilence;
  Decibels quiet = kSilence;
  Decibels loud = kSilence;
  bool empty = true;
  bool partial = false;  ///< a cutoff lies in it, so it compares only with another such band

  [[nodiscard]] Decibels spread() const { return loud - quiet; }
};

inline constexpr std::array kBandLevels{&BandProfile::level, &BandProfile::heard, &BandProfile::quiet,
                                        &BandProfile::loud};

struct Profile {
  Decibels loudness = kSilence;
  Seconds length{};  ///< without pauses
  std::vector<BandProfile> bands{};
};

/// The bands that a match works in, for an input at this rate. The last band is always left alone.
FilterbankSettings matchFilterbank(Hertz rate);

/// How the band below this edge is measured, and listens: with its neighbours over about an octave.
DetectorSettings matchDetector(Hertz upperEdge);

/// Marks the bands that hold next to nothing, and those above a cutoff such as a codec's.
void markEmptyBands(Profile& profile);

/// Each counts alike, whatever its length and loudness. A band is the mean of those in which it is not empty.
Profile meanProfile(const std::vector<Profile>& profiles);

/// The settings of a match, which get closer with each correction.
class MatchFit {
 public:
  /// `amount` is the share of the way from the input to the reference.
  MatchFit(const Profile& input, const Profile& reference, double amount);

  /// False if the recordings are so short, or share so few bands, that only loudness is matched.
  [[nodiscard]] bool matchesBands() const { return matchesBands_; }
  [[nodiscard]] bool matchesDensity() const { return matchesDensity_; }
  [[nodiscard]] bool leavesAlone(std::size_t band) const { return !bands_[band]; }
  /// How many bands would need more gain than they may have.
  [[nodiscard]] std::size_t cappedBands() const { return capped_; }

  /// For the input, which has this format. Thresholds are measured from the input's loudness.
  [[nodiscard]] ProcessorSettings processor(const Format& format) const;

  // Each takes the profiles of some of the input before and after processor().
  void correctDensity(const Profile& before, const Profile& after);
  /// A gain on all of `after` makes no difference. All bands are also raised by `louder`.
  void correctTone(const Profile& before, const Profile& after, Decibels louder);

 private:
  struct Band {
    double weight;       ///< its part of the input's loudness, as a power
    Decibels tone;       ///< the wanted change of its long-term level
    double density;      ///< the wanted spread over the input's
    Decibels threshold;  ///< from the loudness
    Decibels headway;    ///< from the threshold up to the long-term level
    double slope = 1.0;  ///< output dB for each input dB
    Decibels trim{};     ///< make-up beyond what the slope takes from the long-term level

    void setSlope(double wanted);
  };

  void shapeTone(const Profile& input);
  void shareDensity();
  template <class Value>
  [[nodiscard]] double weightedMean(const Value& valueOfBand) const;

  std::vector<std::optional<Band>> bands_;
  std::vector<Decibels> fades_;  ///< the gain of each band that is left alone, and of the last
  bool matchesBands_ = true;
  bool matchesDensity_;
  std::size_t capped_ = 0;
};

}  // namespace bandpress
