// What ffmpeg has made of a file, and a place to keep that for a run that opens the file many times.
#pragma once

#include <functional>

#include "io/codecs/timestamps.h"
#include "io/containers/contents.h"

namespace bandpress {

struct Decoding {
  std::shared_ptr<const ProbedTrack> track;
  FileInfo info;
  std::shared_ptr<const Descriptor> store;  ///< holds interleaved floats
  ByteRange audio;
  std::vector<TimedPiece> pieces;
  std::vector<std::string> warnings;  ///< without the file's name
};

/// While one lives, no named file is decoded twice. All decodings share one temporary file.
class KeptDecodings : Pinned {
 public:
  KeptDecodings();
  ~KeptDecodings() override;

  /// What is kept of this track of the file, or else what `decode` gives.
  static Decoding of(const Descriptor& file, std::size_t track, const std::function<Decoding()>& decode);
};

}  // namespace bandpress
