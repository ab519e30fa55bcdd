// The codecs that are written through ffmpeg.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/containers/probe.h"

namespace bandpress {

struct TrackCodec {
  std::string_view name;     ///< FFmpeg's; "pcm" stands for all sizes of sample
  std::string_view encoder;  ///< FFmpeg's
  std::string_view title;
  std::string_view muxers;  ///< that hold it, with spaces between them
  /// In kbit/s for each channel, where nothing else gives a bitrate. 0 for a lossless codec.
  double usualBitrate = 0.0;
  double leastBitrate = 0.0;             ///< for each channel
  double mostBitrate = 0.0;              ///< for each channel
  std::vector<double> rates{};           ///< rising; any if there are none
  std::vector<std::uint32_t> layouts{};  ///< the masks that it holds beside mono and stereo; any if there are none

  [[nodiscard]] bool isLossy() const { return usualBitrate > 0.0; }
  /// The mask under which it holds these loudspeakers, whose one pair of surrounds may be called side or back.
  [[nodiscard]] std::optional<std::uint32_t> maskFor(std::uint32_t mask) const;
  /// Whether it is the codec of that stream, with no loss of efficiency.
  [[nodiscard]] bool continues(const ProbedStream& stream) const;
};

/// That of the `original` track, if the muxer and FFmpeg's encoder take it with this layout. Else the muxer's usual
/// one, which is lossless if the original is. `original` may be null, and `mask` 0.
const TrackCodec& trackCodecFor(std::string_view muxer, const ProbedStream* original, std::uint32_t mask);

}  // namespace bandpress
