// Where the original's frames lie in an output that may be an excerpt, or have another rate.
#pragma once

#include <algorithm>
#include <optional>

#include "io/tags/frame_fields.h"
#include "io/tags/metadata.h"

namespace bandpress {

struct Retiming {
  Hertz from;
  Hertz to;
  std::optional<FrameCount> first{};  ///< of an excerpt, in the original
  FrameCount length = 0;              ///< of the output; 0 where that is not known

  [[nodiscard]] bool isExcerpt() const { return first.has_value(); }
  [[nodiscard]] bool moves() const { return isExcerpt() || from != to; }

  /// A number of the original's frames, as one of the output's.
  [[nodiscard]] FrameCount scaled(FrameCount frames) const { return frameAt(durationOf(frames, from), to); }

  /// Nothing outside the excerpt. A marker with an end is cut to it.
  [[nodiscard]] std::optional<Marker> place(Marker marker) const {
    const FrameCount offset = first.value_or(0);
    const bool hasEnd = isExcerpt() && length > 0;
    const bool spans = marker.end > marker.start;
    if (spans ? *marker.end <= offset : marker.start < offset) return {};
    marker.start = scaled(marker.start - offset);
    if (hasEnd && marker.start >= length) return {};
    if (marker.end) marker.end = hasEnd ? std::min(scaled(*marker.end - offset), length) : scaled(*marker.end - offset);
    return marker;
  }

  /// Whether all of the marker lies in the output.
  [[nodiscard]] bool holds(const Marker& marker) const {
    if (!isExcerpt()) return true;
    return marker.start >= *first && place(marker) &&
           (length == 0 || scaled(marker.end.value_or(marker.start) - *first) <= length);
  }
};

}  // namespace bandpress
