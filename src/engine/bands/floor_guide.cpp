#include "engine/bands/floor_guide.h"

#include <algorithm>

namespace bandpress {

FloorGuide::FloorGuide(const ChangingFloors& floors, std::size_t blockFrames, std::size_t tileFrames)
    : floors_{floors},
      scales_{kVectorFrames, tileFrames + kVectorFrames},
      bounds_{kVectorFrames, tileFrames + kVectorFrames} {
  if (floors.course) reader_.emplace(*floors.course, blockFrames);
}

void FloorGuide::cover(FrameCount first, std::size_t frames) {
  if (reader_) reader_->cover(first, frames);
}

Guides FloorGuide::guide(std::span<const std::size_t> cells, FrameCount first, std::size_t stride, std::size_t count) {
  const Block scales = scales_.block().rows(0, cells.size()).frames(0, count);
  const Block bounds = bounds_.block().rows(0, cells.size()).frames(0, count);
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const auto& [typical, rows] = floors_.cells[cells[c]];
    if (rows && reader_) {
      reader_->draw(rows->inverse, first, stride, scales[c], typical);
      reader_->draw(rows->bound, first, stride, bounds[c]);
    } else {
      std::ranges::fill(scales[c], 1.0F);
      std::ranges::fill(bounds[c], HUGE_VALF);
    }
  }
  return {scales, bounds};
}

void FloorGuide::steady(std::size_t cell, FrameCount first, std::size_t stride, ConstRow level, Row floor,
                        Row steadied) {
  const ChangingFloors::CellFloor& own = floors_.cells[cell];
  if (!own.rows || !reader_) {
    std::ranges::fill(floor, own.typical);
    if (steadied.data() != level.data()) std::ranges::copy(level, steadied.begin());
    return;
  }
  const Row lift = scales_[0].first(floor.size());
  reader_->draw(own.rows->inverse, first, stride, floor);
  reader_->draw(own.rows->lift, first, stride, lift);
  for (std::size_t n = 0; n < floor.size(); ++n) {
    const float inverse = floor[n] * lift[n];
    floor[n] = 1.0F / inverse;
    steadied[n] = floor[n] > 0.0F ? level[n] * own.typical * inverse : level[n];
  }
}

std::vector<FloorGuide> floorGuides(const ChangingFloors* floors, const Pace& pace, std::size_t slack,
                                    std::size_t tileFrames) {
  std::vector<FloorGuide> guides;
  for (std::size_t worker = 0; floors != nullptr && floors->course && worker < pace.workers; ++worker)
    guides.emplace_back(*floors, pace.blockFrames + slack, tileFrames);
  return guides;
}

}  // namespace bandpress
