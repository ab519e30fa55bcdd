#include "io/codecs/writer.h"

#include <fmt/format.h>

namespace bandpress {

void Writer::write(std::span<const std::int32_t> /*samples*/) {
  throw std::logic_error{"a lossy encoder takes no integers"};
}

void EncoderSettings::refuse(const std::string& why) const {
  throw Error{fmt::format("{}: this type of file cannot hold {} channels at {:g} Hz ({}); {}write .wav", file.name(),
                          format.channels, format.rate.value, why,
                          format.channels > 2 ? "give --downmix stereo or --pick, or " : "give --rate, or ")};
}

}  // namespace bandpress
