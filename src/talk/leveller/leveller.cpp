#include "talk/leveller/leveller.h"

namespace bandpress {

Leveller::Leveller(const Course& gains, std::vector<LinkGroup> groups, Watcher watcher, FrameCount origin,
                   const Pace& pace)
    : groups_{std::move(groups)},
      watcher_{std::move(watcher)},
      origin_{origin},
      gains_{groups_.size(), {pace.blockFrames + kVectorFrames, pace.workers}} {
  for (std::size_t worker = 0; worker < pace.workers; ++worker) readers_.emplace_back(gains, pace.blockFrames);
}

void Leveller::process(const Parcel& parcel) {
  const Block gains = gains_[parcel.turn].frames(0, parcel.audio.frames());
  const FrameCount position = parcel.position(origin_);
  CourseReader& reader = readers_[parcel.turn.worker];
  reader.cover(position, gains.frames());
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    reader.draw(g, position, 1, gains[g]);
    for (const std::size_t channel : groups_[g]) multiplyRows(parcel.audio[channel], gains[g], parcel.audio[channel]);
  }
  showing_.pass(parcel.turn, [&] {
    if (parcel.shown.count == 0) return;
    const ConstBlock shown = gains.frames(parcel.shown.first, parcel.shown.count);
    for (std::size_t g = 0; g < shown.rows(); ++g) extent_.include(extentOf(shown[g]));
    if (watcher_) watcher_(shown);
  });
}

}  // namespace bandpress
