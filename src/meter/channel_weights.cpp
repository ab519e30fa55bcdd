#include "bandpress/meter/loudness.h"

#include "core/speakers.h"

namespace bandpress {

std::vector<double> channelWeights(const Format& format) {
  Speakers speakers = speakersOf(format);
  const bool labelled = maskOf(speakers) != 0;

  std::vector<double> weights(format.channels);
  if (isAmbisonic(format)) {
    weights.front() = 1.0;
    if (format.layout.ambix)
      for (std::size_t c = largestSquareIn(format.channels); c < weights.size(); ++c) weights[c] = 1.0;
    return weights;
  }
  if (!labelled && (format.channels == 5 || format.channels == 6))
    speakers = speakersOf({format.rate, format.channels, {vorbisLayout(format.channels).mask}});
  // Loudspeakers from 60 to 120 degrees count 1.41 times. The back pair stands there unless there is a side pair.
  const std::uint32_t beside = (maskOf(speakers) & kSideSpeakers) != 0 ? kSideSpeakers : kBackSpeakers;
  for (std::size_t c = 0; c < weights.size(); ++c)
    if (speakers[c] != kLfeSpeaker) weights[c] = (speakers[c] & beside) != 0 ? 1.41 : 1.0;
  return weights;
}

}  // namespace bandpress
