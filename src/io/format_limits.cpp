#include "io/format_limits.h"

#include "bandpress/core/error.h"
#include "bandpress/core/limits.h"

namespace bandpress {

void checkLimits(const std::string& name, const Format& format) {
  const auto whole = [](Hertz rate) { return std::to_string(std::llround(rate.value)); };
  if (format.channels == 0 || format.channels > kMaxChannels) {
    throw Error{name + ": has " + std::to_string(format.channels) + " channels; the limits are 1 and " +
                std::to_string(kMaxChannels)};
  }
  if (format.rate < kMinRate || format.rate > kMaxRate) {
    throw Error{name + ": has a sample rate of " + whole(format.rate) + " Hz; the limits are " + whole(kMinRate) +
                " and " + whole(kMaxRate) + " Hz"};
  }
}

}  // namespace bandpress
