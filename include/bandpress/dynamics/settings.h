#pragma once

#include <optional>
#include <vector>

#include "bandpress/core/units.h"

namespace bandpress {

// docs/designs.md gives the equations behind these.
enum class Mode { Off, Compress, Limit, Duck, Expand, Gate, UpwardCompress, UpwardExpand, Curve };
enum class KeySource { Auto, Self, SidechainWideband };
enum class Topology { Feedforward, Feedback };
enum class TimeConvention { Tau, Rise10To90, Settle20Db, Ansi };
enum class Ballistics { SmoothBranching, Branching, SmoothDecoupled, Decoupled };
enum class Placement { GainDb, GainLinear, Level, LevelAboveThreshold, LevelSquared };
enum class DetectorType { Peak, Rms, Average, Hilbert };
enum class Window { Exponential, Rectangular, Butterworth };
enum class SmootherType { None, MovingAverage, OnePole, Trend };

struct DetectorSettings {
  DetectorType type = DetectorType::Peak;
  Window window = Window::Exponential;
  Seconds length = milliseconds(10.0);
  Hertz cutoff{50.0};
  int neighbours = 0;
  std::optional<Hertz> highpass{};
  std::optional<Hertz> lowpass{};

  [[nodiscard]] bool averages() const { return type == DetectorType::Rms || type == DetectorType::Average; }
  [[nodiscard]] bool uses(Window kind) const { return averages() && window == kind; }
};

struct SmootherSettings {
  SmootherType type = SmootherType::None;
  Seconds length = milliseconds(2.0);
  Seconds attack = milliseconds(10.0);
  Seconds release = milliseconds(100.0);
};

struct CurvePoint {
  Decibels in;
  Decibels out;
};

/// Everything that one band does.
struct Dynamics {
  Mode mode = Mode::Off;
  Decibels threshold{-20.0};
  std::optional<double> ratio{};  ///< at least 1, or infinite; the default depends on the mode
  Decibels knee{};
  std::optional<Decibels> range{};
  Decibels hysteresis{};
  std::vector<CurvePoint> points{};
  Decibels makeup{};
  Seconds attack = milliseconds(10.0);
  Seconds release = milliseconds(100.0);
  Seconds hold{};
  Seconds lookahead{};
  bool solo = false;
  bool mute = false;
  KeySource key = KeySource::Auto;
  Topology topology = Topology::Feedforward;
  TimeConvention convention = TimeConvention::Tau;
  Ballistics ballistics = Ballistics::SmoothBranching;
  Placement placement = Placement::GainDb;
  DetectorSettings detector{};
  SmootherSettings smoother{};
  bool autoMakeup = false;  ///< in place of `makeup`, the gain that restores the band's long-term energy
  /// The band counts as above its threshold only by as much as it also exceeds all other bands together and this.
  std::optional<Decibels> prominence{};
  Decibels floor{-100.0};  ///< upward compression leaves alone what is quieter, on the scale of the threshold
  bool autoFloor = false;  ///< `floor` rises to just above the recording's steady noise

  /// The mode turns down what is below the threshold.
  [[nodiscard]] bool expandsDownward() const { return mode == Mode::Expand || mode == Mode::Gate; }
  [[nodiscard]] bool actsBelowThreshold() const { return expandsDownward() || mode == Mode::UpwardCompress; }
  [[nodiscard]] bool smoothsLevel() const {
    return placement != Placement::GainDb && placement != Placement::GainLinear;
  }
  [[nodiscard]] bool releasesToZero() const {
    return ballistics == Ballistics::Branching || ballistics == Ballistics::Decoupled;
  }
};

}  // namespace bandpress
