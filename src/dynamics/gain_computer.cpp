#include "bandpress/dynamics/gain_computer.h"

#include <fmt/format.h>
#include <array>

#include "bandpress/core/error.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/dynamics/curve.h"

#include "dsp/rows/lines.h"
#include "dynamics/timing.h"

namespace bandpress {

GainComputer::GainComputer(const std::vector<Cell>& cells, Hertz rate) {
  for (const Cell& cell : cells) {
    const Dynamics& dynamics = cell.dynamics;
    const Lanes::Route route{paths_.size(), paths_.size()};
    Path path{staticCurve(dynamics, cell.reference)};
    const bool feedback = dynamics.topology == Topology::Feedback && dynamics.mode == Mode::Compress;
    if (feedback) path.curve.hinges.front().slope = 1.0 - ratioOf(dynamics);
    const Follower ballistics = ballisticsOf(dynamics, path.curve, rate);
    if (feedback) addLoop(dynamics, path.curve, ballistics, rate);

    if (dynamics.placement == Placement::LevelSquared) squaredCells_.push_back(paths_.size());
    if (dynamics.smoothsLevel())
      levelBallistics_.add(route, ballistics);
    else
      (dynamics.placement == Placement::GainDb ? decibelBallistics_ : linearBallistics_).add(route, ballistics);
    if (dynamics.expandsDownward() && dynamics.hysteresis > Decibels{})
      latches_.add(route, Latch{toLinear(dynamics.threshold + cell.reference), toLinear(dynamics.hysteresis)});
    if (dynamics.smoother.type == SmootherType::MovingAverage)
      path.movingAverage.emplace(SlidingWindow::Kind::Mean, meanFrames(dynamics.smoother.length, rate),
                                 static_cast<float>(toLinear(path.curve.gainAt(kSilence))));
    else if (dynamics.smoother.type != SmootherType::None)
      smoothers_.add(route, smootherOf(dynamics, path.curve, rate));
    paths_.push_back(std::move(path));
  }
}

void GainComputer::addLoop(const Dynamics& dynamics, const GainCurve& curve, const Follower& ballistics, Hertz rate) {
  // Without a window the loop's pole is 1 - ratio x step, which must stay inside the unit circle.
  if (!dynamics.detector.averages() && ratioOf(dynamics) * ballistics.attackStep >= 2.0)
    throw SettingsError{
        fmt::format("attack_ms: feedback at ratio {:g} would oscillate with so short an attack at {:g} Hz; lengthen it",
                    ratioOf(dynamics), rate.value)};
  using Smoothed = FeedbackLoop::Smoothed;
  const Smoothed gain = dynamics.placement == Placement::GainDb ? Smoothed::GainDb : Smoothed::GainLinear;
  loops_.add({paths_.size(), paths_.size()},
             FeedbackLoop{windowOf(dynamics, rate), dynamics.detector.type == DetectorType::Rms, curve, ballistics,
                          dynamics.smoothsLevel() ? Smoothed::Level : gain});
}

void GainComputer::compute(Block control, Block level, Block target, const Guides& guides) {
  const std::size_t guided = guides.scales.rows();
  for (std::size_t cell = 0; cell < guided; ++cell) multiplyRows(control[cell], guides.scales[cell], control[cell]);
  loops_.process(control, control);
  for (const std::size_t cell : squaredCells_) multiplyRows(control[cell], control[cell], control[cell]);
  levelBallistics_.process(control, control);
  for (const std::size_t cell : squaredCells_)
    foldRows(std::array<const float*, 1>{control[cell].data()}, {Fold::LargestPositive, 1.0F, true}, control[cell]);
  if (level.rows() > 0) copy(control, level);
  for (std::size_t cell = 0; cell < std::min(guided, level.rows()); ++cell)
    std::ranges::transform(level[cell], guides.scales[cell], level[cell].begin(), std::divides{});
  latches_.process(control, control);
  for (std::size_t cell = 0; cell < paths_.size(); ++cell) paths_[cell].curve.levelToGain(control[cell], control[cell]);
  for (std::size_t cell = 0; cell < guided; ++cell) clampByRow(control[cell], guides.bounds[cell]);
  for (std::size_t cell = 0; cell < target.rows(); ++cell) decibelsToLinear(control[cell], target[cell]);
  decibelBallistics_.process(control, control);
  for (std::size_t cell = 0; cell < paths_.size(); ++cell) decibelsToLinear(control[cell], control[cell]);
  linearBallistics_.process(control, control);
  smoothers_.process(control, control);
  for (std::size_t cell = 0; cell < paths_.size(); ++cell)
    if (paths_[cell].movingAverage) paths_[cell].movingAverage->process(control[cell]);
}

}  // namespace bandpress
