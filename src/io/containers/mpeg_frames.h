// Finds the frames of MPEG audio, and reads their headers.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bandpress/core/units.h"

#include "io/system/bytes.h"

namespace bandpress {

/// Where an unbroken run of frames starts, at `from` or soon after it.
std::optional<std::uint64_t> findMpegRun(const Bytes& file, std::uint64_t from);

struct MpegAudio {
  ByteRange frames;
  std::uint64_t skippedBytes = 0;  ///< before the first frame, and neither a tag nor padding
};

/// Nothing for another type of file.
std::optional<MpegAudio> findMpegAudio(const Bytes& file);

struct MpegSurvey {
  double bitrate = 0.0;  ///< the mean, in kbit/s; 0 for a free-format stream
  bool constant = false;
  FrameCount frames = 0;  ///< of audio, with the encoder's padding
  /// All of the range, parted wherever the rate or the number of channels changes, as in files that were joined.
  std::vector<ByteRange> parts{};
};

/// Reads the header of every frame.
MpegSurvey surveyMpeg(const Bytes& file, ByteRange frames);

/// The bytes of the first frame if it is Fraunhofer's VBRI header, which libmpg123 would take for audio; else 0.
std::size_t vbriBytes(const Bytes& file, ByteRange frames);

/// What the header and the side information of an MP3 frame say.
struct Mp3Frame {
  std::size_t offset;
  std::size_t headBytes;  ///< of those two. The rest holds the audio of this frame and of later ones
  std::size_t bytes;
  std::size_t borrowed;  ///< how many bytes of its audio lie in the frames before it
  unsigned windows;      ///< the types of window with which its channels begin
};

/// The frames of a stream that has no checksums, as far as their heads are there.
std::vector<Mp3Frame> listMp3Frames(std::string_view stream);

/// The bitrates in kbit/s that an MP3 frame can have at a sample rate, rising.
std::span<const int> mp3Bitrates(Hertz rate);

}  // namespace bandpress
