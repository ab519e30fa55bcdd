#include "support/signals.h"

#include <numbers>

namespace bandpress::test {

std::vector<float> tone(Hertz frequency, double amplitude, Seconds length, Hertz rate) {
  std::vector<float> samples(framesIn(length, rate));
  for (std::size_t n = 0; n < samples.size(); ++n)
    samples[n] =
        static_cast<float>(amplitude * std::sin(2.0 * std::numbers::pi * (frequency / rate) * static_cast<double>(n)));
  return samples;
}

}  // namespace bandpress::test
