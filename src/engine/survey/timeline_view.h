#pragma once

#include <vector>

#include "bandpress/engine/observer.h"

#include "core/stage.h"
#include "talk/timeline/timeline.h"

namespace bandpress {

/// Shows observers the timeline of one processor's groups, frame by frame. It leaves the audio as it is.
class TimelineView final : public Stage {
 public:
  TimelineView(const Timeline& timeline, std::size_t processor, std::vector<LinkGroup> groups,
               std::vector<BandObserver*> observers, FrameCount origin, const Pace& pace);
  void process(const Parcel& parcel) override;

 private:
  Turnstile turnstile_;
  const Timeline& timeline_;
  std::size_t processor_;
  std::vector<LinkGroup> groups_;
  std::vector<BandObserver*> observers_;
  FrameCount origin_;
  CourseReader reader_;
  Buffer lanes_;  ///< and a row for work
};

}  // namespace bandpress
