#include "engine/survey/timeline_view.h"

#include <algorithm>

namespace bandpress {

TimelineView::TimelineView(const Timeline& timeline, std::size_t processor, std::vector<LinkGroup> groups,
                           std::vector<BandObserver*> observers, FrameCount origin, const Pace& pace)
    : timeline_{timeline},
      processor_{processor},
      groups_{std::move(groups)},
      observers_{std::move(observers)},
      origin_{origin},
      reader_{timeline.course, pace.blockFrames},
      lanes_{2 * groups_.size() + 1, pace.blockFrames + kVectorFrames} {}

void TimelineView::process(const Parcel& parcel) {
  turnstile_.pass(parcel.turn, [&] {
    if (parcel.shown.count == 0) return;
    const Block lanes = lanes_.block().frames(0, parcel.shown.count);
    const Row bed = lanes[2 * groups_.size()];
    const FrameCount first = parcel.position(origin_) + static_cast<FrameCount>(parcel.shown.first);
    reader_.cover(first, lanes.frames());
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const Row music = lanes[2 * g + 1];
      reader_.draw(timeline_.rowOf(groups_[g], Timeline::Talk), first, 1, lanes[2 * g]);
      reader_.draw(timeline_.rowOf(groups_[g], Timeline::Music), first, 1, music);
      reader_.draw(timeline_.rowOf(groups_[g], Timeline::Bed), first, 1, bed);
      std::ranges::transform(music, bed, music.begin(), [](float a, float b) { return std::min(a + b, 1.0F); });
    }
    for (BandObserver* observer : observers_) observer->observeTimeline(processor_, lanes.rows(0, 2 * groups_.size()));
  });
}

}  // namespace bandpress
