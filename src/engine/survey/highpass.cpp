#include "engine/survey/highpass.h"

#include <fmt/format.h>
#include <algorithm>
#include <numbers>
#include <numeric>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

// In periods of the cutoff. The slower pair of poles decays by 21 dB in each.
constexpr double kOpeningPeriods = 3.0;
constexpr double kContextPeriods = 6.0;

std::array<Section, 2> butterworthSections(Hertz cutoff, Hertz rate) {
  if (cutoff >= rate / 2.0)
    throw SettingsError{fmt::format("input.highpass_hz: {:g} Hz is not below half the rate, which is {:g} Hz",
                                    cutoff.value, rate.value / 2.0)};
  const auto withPolesAt = [&](double angle) {
    return Section::from({1.0, 0.0, 0.0, 2.0 * std::cos(angle)}, cutoff, rate);
  };
  return {withPolesAt(std::numbers::pi / 8.0), withPolesAt(3.0 * std::numbers::pi / 8.0)};
}

}  // namespace

InputHighpass::InputHighpass(Hertz cutoff, const Format& format)
    : filter_{butterworthSections(cutoff, format.rate)},
      channels_(format.channels),
      opening_{format.channels, framesIn(Seconds{kOpeningPeriods / cutoff.value}, format.rate)},
      delay_{format.channels, opening_.block().frames()} {}

void InputHighpass::settle(Row opening, PreciseCascade::State& state) const {
  // Zeros at the end are what follows a recording that is shorter than the opening.
  while (!opening.empty() && opening.back() == 0.0F) opening = opening.first(opening.size() - 1);
  if (opening.empty()) return;
  state[1] = std::accumulate(opening.begin(), opening.end(), 0.0) / static_cast<double>(opening.size());
  std::ranges::reverse(opening);
  filter_.run(opening.first(opening.size() - 1), state);
}

void InputHighpass::process(const Parcel& parcel) {
  turnstile_.pass(parcel.turn, [&] {
    const std::size_t count = std::min(parcel.audio.frames(), latency() - heard_);
    copy(parcel.audio.frames(0, count), opening_.block().frames(heard_, count));
    heard_ += count;
    delay_.process(parcel.audio);
    if (parcel.live.count == 0) return;
    // The filter's steps fall on the same frames for any size of block.
    const std::size_t head =
        std::min(parcel.live.count, roundUp(parcel.live.first, PreciseCascade::kFrames) - parcel.live.first);
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      if (!settled_) settle(opening_[c], channels_[c]);
      const Row live = parcel.audio[c].subspan(parcel.live.first, parcel.live.count);
      filter_.run(live.first(head), channels_[c]);
      filter_.run(live.subspan(head), channels_[c]);
    }
    settled_ = true;
  });
}

Seconds highpassContext(Hertz cutoff) { return {kContextPeriods / cutoff.value}; }

}  // namespace bandpress
