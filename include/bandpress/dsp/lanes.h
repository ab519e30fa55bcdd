#pragma once

#include <array>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/dsp/gain_curve.h"
#include "bandpress/dsp/section.h"

namespace bandpress {

/// Attack and release: a first-order smoother whose speed depends on where its input is going.
struct Follower {
  enum class Kind {
    Branching,  ///< attacks while the input is above the output
    Decoupled,  ///< a releasing peak holder, then an attack filter
    Trend,      ///< attacks while the input is above the input before it
  };
  Kind kind = Kind::Branching;
  double attackStep = 1.0;  ///< 1 - pole
  double releaseStep = 1.0;
  double direction = 1.0;       ///< -1 to attack when the input falls
  bool releasesToRest = false;  ///< the release heads for `rest` instead of the input
  double rest = 0.0;            ///< the output after long silence
};

/// Multiplies a level by `boost` from when it passes `threshold` until the boosted level falls below that.
struct Latch {
  double threshold = 0.0;
  double boost = 1.0;
};

/// A compressor that listens to its own output. It turns the magnitude of the input into the level that the
/// compressor's detector reports; the same curve and follower, run on that level, give the gain.
struct FeedbackLoop {
  enum class Smoothed { Level, GainDb, GainLinear };
  Section window;
  bool squared = false;  ///< the window averages power
  GainCurve curve;       ///< with one rising hinge
  Follower follower;
  Smoothed smoothed = Smoothed::GainDb;
};

/// Recursive filters on many rows at once: serial in time, parallel across the lanes of a vector.
///
/// A lane reads row `from` of the input and writes row `to` of the output. The two blocks may be the same. Lanes
/// of one kind and size run as if in the order in which they were added, except that none sees another's output.
class Lanes {
 public:
  struct Route {
    std::size_t from;
    std::size_t to;
  };

  void add(Route route, const std::vector<Section>& cascade);
  void add(Route route, const Follower& follower);
  void add(Route route, const Latch& latch);
  void add(Route route, const FeedbackLoop& loop);

  /// The blocks hold whole vectors.
  void process(ConstBlock in, Block out);

  /// Up to kVectorFrames lanes with the same kernel.
  struct Group {
    int kernel = 0;
    std::size_t pass = 0;  ///< later passes continue a long cascade, in the output block
    std::size_t count = 0;
    std::array<Route, kVectorFrames> routes{};
    Buffer slots;  ///< a row for each state and coefficient, a column for each lane
    /// The same cascades for vectors that run along time, as long as they are too few to fill a vector of lanes.
    std::vector<Buffer> alongTime{};
  };

 private:
  Group& add(Route route, int kernel, std::size_t pass, const std::vector<double>& slots);

  std::vector<Group> groups_;
};

}  // namespace bandpress
