#include "io/tags/frame_fields.h"

#include <algorithm>

namespace bandpress {

FrameCount frameAt(Seconds time, Hertz rate) {
  const double frames = time.value * rate.value;
  return frames > 0.0 ? std::llround(std::min(frames, kMostFrames)) : 0;
}

FrameCount framesAt(std::string_view bytes, std::size_t at, std::size_t width, ByteOrder order) {
  return static_cast<FrameCount>(std::min(order.read(bytes, at, width), static_cast<std::uint64_t>(kMostFrames)));
}

void setFramesAt(std::string& bytes, std::size_t at, std::size_t width, ByteOrder order, FrameCount frames) {
  const std::uint64_t most = UINT64_MAX >> (64 - 8 * width);
  bytes.replace(at, width,
                order.write(std::min(static_cast<std::uint64_t>(std::max<FrameCount>(frames, 0)), most), width));
}

}  // namespace bandpress
