#include "io/codecs/channel_order.h"

#include <array>

namespace bandpress {

ChannelOrder channelOrder(const Format& format, bool toOgg) {
  // Vorbis I specification, section 4.3.9.
  static const std::array<ChannelOrder, 6> kFromOgg{{{{0, 2, 1}, {0x7}},
                                                     {{0, 1, 2, 3}, {0x33}},
                                                     {{0, 2, 1, 3, 4}, {0x37}},
                                                     {{0, 2, 1, 5, 3, 4}, {0x3F}},
                                                     {{0, 2, 1, 6, 5, 3, 4}, {0x70F}},
                                                     {{0, 2, 1, 7, 5, 6, 3, 4}, {0x63F}}}};
  if (format.layout.vorbisOrder == toOgg || format.channels < 3 || format.channels > 8) return {{}, format.layout};
  const ChannelOrder& fromOgg = kFromOgg[format.channels - 3];
  if (!toOgg) return fromOgg;
  ChannelOrder inverse{fromOgg.sources, {.vorbisOrder = true}};
  for (std::size_t channel = 0; channel < format.channels; ++channel)
    inverse.sources[fromOgg.sources[channel]] = channel;
  return inverse;
}

}  // namespace bandpress
