#pragma once

#include "bandpress/core/stream.h"

namespace bandpress {

/// The inside of one processor for a stretch of the recording, aligned with the input.
struct BandSignals {
  std::size_t processor;
  std::size_t channels;
  std::size_t groups;
  std::size_t rowsPerBand;
  ConstBlock splits, levels, targets, gains;
  ConstBlock sum;  ///< left and right, also when the bands are mid and side
  /// The bands after their gains, laid out as `splits`. Empty where they are exactly split x gain, which at reduced
  /// rates they are not.
  ConstBlock outs{};
  /// Under `levels.noise: changing`, and laid out as `levels`: the noise floors, and the levels as they would be over
  /// the floors that are typical.
  ConstBlock floors{}, steadiedLevels{};

  [[nodiscard]] std::size_t bands() const { return gains.rows() / groups; }
  /// A row for each channel.
  [[nodiscard]] ConstBlock split(std::size_t band) const { return splits.rows(band * rowsPerBand, channels); }
  [[nodiscard]] ConstBlock out(std::size_t band) const { return outs.rows(band * rowsPerBand, channels); }
  /// A row for each link group, linear.
  [[nodiscard]] ConstBlock level(std::size_t band) const { return levels.rows(band * groups, groups); }
  [[nodiscard]] ConstBlock floor(std::size_t band) const { return floors.rows(band * groups, groups); }
  /// The level that is to be held against the findings' reference.
  [[nodiscard]] ConstBlock steadiedLevel(std::size_t band) const {
    return (floors.rows() > 0 ? steadiedLevels : levels).rows(band * groups, groups);
  }
  [[nodiscard]] ConstBlock target(std::size_t band) const { return targets.rows(band * groups, groups); }
  [[nodiscard]] ConstBlock gain(std::size_t band) const { return gains.rows(band * groups, groups); }
};

/// The control signals of one band in one link group, at a rate of their own.
struct BandOutline {
  std::size_t processor;
  std::size_t band;
  std::size_t group;
  FrameCount first;  ///< the frame of the first sample
  std::size_t step;  ///< the frames from one sample to the next
  ConstRow steadiedLevel, target, gain;
  ConstRow floor{};
};

/// Each processor calls in order of time; different processors may call at once.
class BandObserver : public Pinned {
 public:
  virtual void observe(const BandSignals& signals) = 0;
  /// An observer that needs no audio may do with a sample every so many frames. Where all do, a processor at reduced
  /// rates calls observeOutline() in place of observe(), which is several times as fast. All bands and groups may call
  /// at once.
  [[nodiscard]] virtual std::size_t longestStep() const { return 1; }
  virtual void observeOutline(const BandOutline& /*outline*/) {}
  /// The linear gain of a processor's leveller: a row for each link group, aligned with the input.
  virtual void observeLeveller(std::size_t /*processor*/, ConstBlock /*gains*/) {}
  /// For a processor that uses the timeline: two rows for each of those groups, talk and music, from 0 to 1.
  virtual void observeTimeline(std::size_t /*processor*/, ConstBlock /*lanes*/) {}
};

}  // namespace bandpress
