#pragma once

// A noise floor for each band and moment.

#include <optional>
#include <vector>

#include "talk/timeline/timeline.h"

namespace bandpress {

/// Bands that hear the same channels. In the course of powers it has a row for each band, one for all bands together,
/// and one for the share of each moment that is not digital silence.
struct FloorPost {
  std::size_t firstRow;
  std::vector<Hertz> widths;  ///< of each band, and of all together
  LinkGroup group;            ///< whose timeline it follows
  double power;               ///< the long-term power of all bands together
};

/// The rows of one post in the course of floors, and what they sum up to.
struct PostFloors {
  std::size_t firstBand;  ///< for each band, 1 over the linear level from which its thresholds are measured
  std::size_t lift;       ///< that level over the floor, which is more in pauses than in talk
  std::size_t reach;      ///< the most that a gain may move, in dB: 0 in music
  std::size_t depth;      ///< the same for a cut of the noise, which also stops where that can no longer be heard
  std::vector<Decibels> typical{};  ///< for each band, the mean of its floor's level
  Decibels least = kSilence;        ///< the range of the floor of all bands together, but for a twentieth at each end
  Decibels most = kSilence;
};

struct Floors {
  Course course;
  std::vector<PostFloors> posts;
};

/// `powers` are of Hann windows of about a tenth of a second, which overlap by half.
Floors followFloors(const Course& powers, const std::vector<FloorPost>& posts, const Timeline& timeline,
                    const SpoolMaker& spools);

}  // namespace bandpress
