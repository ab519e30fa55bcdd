#include "engine/plain_stages.h"

#include "bandpress/dsp/rows.h"

namespace bandpress {

void Gain::process(const Parcel& parcel) {
  const Block block = parcel.*part_;
  for (std::size_t row = 0; row < block.rows(); ++row) scaleRow(block[row], factor_, 0.0F, block[row]);
}

void Clipper::process(const Parcel& parcel) {
  for (std::size_t row = 0; row < parcel.audio.rows(); ++row) clampRow(parcel.audio[row], largest_);
}

void Tap::process(const Parcel& parcel) {
  turnstile_.pass(parcel.turn, [&] {
    if (parcel.live.count > 0) sink_.write((parcel.*part_).frames(parcel.live.first, parcel.live.count));
  });
}

}  // namespace bandpress
