#include "engine/outlet.h"

#include <algorithm>

namespace bandpress {

void Outlet::write(ConstBlock block) {
  expectRows(block, rows_);
  for (std::size_t row = 0; row < rows_; ++row) peak_ = std::max(peak_, peakOf(block[row]));
  sink_.write(block);
  frames_ += static_cast<FrameCount>(block.frames());
  if (options_.progress) options_.progress(pass_, std::llround(static_cast<double>(frames_) * inputFramesEach_));
}

std::unique_ptr<Spool> newSpool(const RunOptions& options, std::size_t rows) {
  return options.spool ? options.spool(rows) : std::make_unique<Clip>(rows);
}

}  // namespace bandpress
