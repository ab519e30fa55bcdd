#include "io/containers/mp4_boxes.h"

#include <algorithm>

namespace bandpress {

namespace {

/// The body of a box of this type, after so many others of it; empty without one.
ByteRange boxIn(const Bytes& file, ByteRange parent, std::string_view type, std::size_t others = 0) {
  constexpr ByteOrder kOrder{true};
  constexpr std::uint64_t kHeaderBytes = 8;
  while (parent.size >= kHeaderBytes) {
    const std::string header = file.slice(parent.offset, 2 * kHeaderBytes);
    const std::uint64_t stated = kOrder.read(header, 0, 4);
    const std::uint64_t body = stated == 1 ? 2 * kHeaderBytes : kHeaderBytes;
    const std::uint64_t size = stated == 1 ? kOrder.read(header, kHeaderBytes, 8) : stated == 0 ? parent.size : stated;
    if (size < body || size > parent.size) break;
    if (header.compare(4, 4, type) == 0 && others-- == 0) return {parent.offset + body, size - body};
    parent = {parent.offset + size, parent.size - size};
  }
  return {};
}

}  // namespace

bool isAmbisonicTrack(const Bytes& file, std::size_t track) {
  constexpr std::uint64_t kMostDescriptionBytes = 4096;
  ByteRange box = boxIn(file, boxIn(file, {0, file.size()}, "moov"), "trak", track);
  for (const char* type : {"mdia", "minf", "stbl", "stsd"}) box = boxIn(file, box, type);
  return file.slice(box.offset, std::min(box.size, kMostDescriptionBytes)).find("SA3D") != std::string::npos;
}

}  // namespace bandpress
