// Shows libsndfile another header, or less of a file, where it would refuse or misread what is there.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>

#include "io/containers/contents.h"

namespace bandpress {

/// What libsndfile is shown, and what is expected of it.
struct Coded {
  std::shared_ptr<const Descriptor> file;
  std::string header;
  ByteRange part;
  FrameCount mostFrames = std::numeric_limits<FrameCount>::max();
  FrameCount promisedFrames = 0;
  std::optional<Encoding> actual{};  ///< where the header understates the samples, which are then read as integers
};

/// The whole file, if it needs no mending. Throws UnknownCoding for what would be misread in any case.
Coded mendedForDecoder(const std::shared_ptr<const Descriptor>& file);

}  // namespace bandpress
