#include "bandpress/dynamics/strip.h"

namespace bandpress {

Strip::Strip(const std::vector<Cell>& cells, Hertz rate)
    : detector_{cells, rate}, computer_{cells, rate}, tile_{cells.size(), kTileFrames} {
  for (const Cell& cell : cells) outlets_.push_back({cell.wet(), cell.dry()});
}

void Strip::process(ConstBlock bands, const ControlSignals& out, LiveFrames live, const Guides& guides) {
  for (std::size_t at = 0; at < bands.frames(); at += kTileFrames) {
    const std::size_t frames = std::min(kTileFrames, bands.frames() - at);
    const auto tileOf = [&](auto block) { return block.framesIfAny(at, frames); };
    const Block control = tile_.block().frames(0, frames);
    detector_.measure(bands.frames(at, frames), control);
    computer_.compute(control, tileOf(out.level), tileOf(out.target), {tileOf(guides.scales), tileOf(guides.bounds)});

    const LiveFrames part = live.within(at, frames);
    for (std::size_t cell = 0; cell < outlets_.size(); ++cell) {
      Outlet& outlet = outlets_[cell];
      outlet.extent.include(extentOf(control[cell].subspan(part.first, part.count)));
      scaleRow(control[cell], outlet.wet, outlet.dry, tileOf(out.gain)[cell]);
    }
  }
}

}  // namespace bandpress
