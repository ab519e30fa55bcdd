#pragma once

#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/dsp/rows.h"

#include "core/stage.h"
#include "dsp/course.h"

namespace bandpress {

/// The leveller: multiplies each link group by the slow gain that a LevellerSurvey has planned.
class Leveller final : public Stage {
 public:
  /// Is shown the linear gain: a row for each group, aligned with the input.
  using Watcher = std::function<void(ConstBlock gains)>;

  /// `gains` has a row for each group. `origin` is the position of the first frame in the whole recording.
  Leveller(const Course& gains, std::vector<LinkGroup> groups, Watcher watcher, FrameCount origin, const Pace& pace);

  void process(const Parcel& parcel) override;
  /// The linear gain so far, over all groups.
  [[nodiscard]] const Extent& gainExtent() const { return extent_; }

 private:
  Turnstile showing_;
  std::vector<LinkGroup> groups_;
  Watcher watcher_;
  FrameCount origin_;
  std::vector<CourseReader> readers_;  ///< one for each worker
  Scratch gains_;
  Extent extent_;
};

}  // namespace bandpress
