// AAC from several runs of ffmpeg side by side. Its frames depend on each other only through their windows, so a stream
// can change encoders wherever both chose the same.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "bandpress/core/stream.h"

#include "io/system/descriptor.h"

namespace bandpress {

struct AacOrder {
  const Descriptor& samples;  ///< interleaved floats
  std::string name;           ///< of the file that the work is for
  Format format;
  double kbps;
  std::string options;  ///< further words for the encoder
  std::size_t threads;
  std::optional<Decibels> ceiling;  ///< as in OutputOptions
  const std::function<void(FrameCount)>& progress;
};

/// An ADTS stream, in a temporary file. Null where one run must do it all: for little audio, for more than two
/// channels, and if two pieces cannot be joined.
std::unique_ptr<Descriptor> encodeAacInPieces(const AacOrder& order);

/// The options that copy such a stream of so many frames to this place in an MP4 file, where its audio is to begin at
/// `start`. FFmpeg knows them from version 5.1 on.
std::string optionsToCopyAac(std::size_t place, FrameCount frames, Hertz rate, Seconds start);

}  // namespace bandpress
