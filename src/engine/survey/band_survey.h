#pragma once

#include "engine/bands/wiring.h"
#include "engine/survey/band_powers.h"
#include "engine/survey/noise_floor.h"
#include "meter/long_term_power.h"
#include "talk/floor/floor.h"

namespace bandpress {

/// A band this far below all bands together holds only the residue of a codec, a resampler or dither.
constexpr Decibels kEmptyBand{-60.0};

/// What a survey can say of the key of one cell. Levels are in dB re 1.0, as the cell's detector reads them.
struct CellLevels {
  std::optional<Decibels> level{};  ///< long-term, pauses left out; none if the key is silent or too short
  std::optional<Decibels> floor{};
  NoNoise whyNoFloor = NoNoise::TooShort;
  bool empty = false;
};

/// The survey of the bands of one processor: the long-term level of each cell that is not off, and its noise floor.
class BandSurvey {
 public:
  enum class Seek { Levels, LevelsAndFloors };

  /// With `sampleChannels`, the recording is not the processor's input but a sample of noise with that many channels.
  /// Unless it has as many as a cell's key, the cell hears them all.
  BandSurvey(const ProcessorSettings& settings, const Wiring& wiring, Hertz rate, Seek seek,
             std::optional<std::size_t> sampleChannels = {});

  /// Also keeps every moment, for followFloors().
  void keepMoments(const SpoolMaker& spools);

  /// The survey must outlive it.
  [[nodiscard]] std::unique_ptr<Stage> stage(const Pace& pace);
  /// An entry for each cell.
  [[nodiscard]] std::vector<CellLevels> finish() const;

  struct Followed {
    ChangingFloors floors;
    std::vector<NoiseRange> ranges;
  };
  /// Follows the floor of each cell that hears talk in the input, and puts its typical floor into `levels`. Where
  /// there is only music, it takes the floor away. `heard` are the timeline's groups, one for each link group.
  Followed followFloors(const Wiring& wiring, const Timeline& timeline, const std::vector<LinkGroup>& heard,
                        std::vector<CellLevels>& levels, const SpoolMaker& spools);

 private:
  /// Cells that hear the same channels. Its listeners are, in order: the narrow bands in which noise is told from
  /// music, the cells' detectors, the cells' own bands, and all bands together.
  struct Post {
    std::vector<std::size_t> cells;
    std::size_t firstListener;
    LongTermPower power;
    PowerSample sample;
  };

  void take(const Moment& moment);

  BandPowers::Layout layout_;
  std::size_t cells_;
  std::vector<Hertz> narrowWidths_;
  std::vector<Listener> listeners_;
  std::vector<Post> posts_;
  std::optional<Course> moments_;  ///< the rows of a FloorPost for each post
  std::vector<float> column_;
};

}  // namespace bandpress
