#include "engine/survey/highpass.h"

#include <gtest/gtest.h>

#include "bandpress/core/error.h"

#include "support/talk.h"
#include "support/twin.h"

namespace bandpress::test {

namespace {

constexpr Hertz kRate{8000.0};
using Samples = std::vector<float>;

Samples highpassed(const Samples& samples, Hertz cutoff, Hertz rate, const Pace& pace = kPlainPace) {
  return through(std::make_unique<InputHighpass>(cutoff, Format{rate, 1}), {samples}, rate, pace)[0];
}

Samples withOffset(Samples samples, float offset) {
  for (float& sample : samples) sample += offset;
  return samples;
}

TEST(Highpass, IsAFourPoleButterworthForAnyPace) {
  const Samples audio = joined({silence({0.1}, kRate), hiss({-20.0}, {1.0}, kRate)});
  const Signal expected = twin::butterworth({audio.begin(), audio.end()}, 4, true, {80.0}, kRate);
  const Samples result = highpassed(audio, {80.0}, kRate);
  EXPECT_LT(residual({result}, {Samples(expected.begin(), expected.end())}).value, -120.0);
  EXPECT_EQ(highpassed(audio, {80.0}, kRate, {48, 3}), result);
}

TEST(Highpass, AnOffsetLeavesNothingFromTheFirstFrameToTheLast) {
  for (const auto& [cutoff, rate, length] :
       {std::tuple{80.0, 48000.0, 0.5}, {1.0, 768000.0, 1.0}, {20.0, 1000.0, 0.01}}) {
    const Samples result = highpassed(withOffset(silence({length}, {rate}), 0.5F), {cutoff}, {rate});
    EXPECT_LT(peakBetween(result, {0.0}, {length}, {rate}).value, -140.0) << cutoff;
  }
}

TEST(Highpass, AnOffsetChangesNothingOfTheAudioOnIt) {
  const Samples audio = voice({-20.0}, {1.0}, kRate);
  EXPECT_LT(residual({highpassed(withOffset(audio, 0.3F), {20.0}, kRate)}, {highpassed(audio, {20.0}, kRate)}).value,
            -100.0);
}

TEST(Highpass, RefusesACutoffAtHalfTheRate) { EXPECT_THROW(highpassed({0.0F}, {500.0}, {1000.0}), SettingsError); }

}  // namespace

}  // namespace bandpress::test
