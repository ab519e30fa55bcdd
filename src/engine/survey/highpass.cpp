#include "engine/survey/highpass.h"

#include <fmt/format.h>
#include <algorithm>
#include <numbers>
#include <numeric>

#include "bandpress/core/error.h"
#include "dsp/filters/section_step.h"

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
    : sections_{butterworthSections(cutoff, format.rate)},
      channels_(format.channels),
      opening_{format.channels, framesIn(Seconds{kOpeningPeriods / cutoff.value}, format.rate)},
      delay_{format.channels, opening_.block().frames()} {}

void InputHighpass::filter(Row row, Cascade& cascade) const {
  auto [first, second] = cascade;
  for (float& sample : row) {
    const double between = stepSection(sections_[0], sample, first.band, first.low);
    sample = static_cast<float>(stepSection(sections_[1], between, second.band, second.low));
  }
  cascade = {first, second};
}

void InputHighpass::settle(Row opening, Cascade& cascade) const {
  // Zeros at the end are what follows a recording that is shorter than the opening.
  while (!opening.empty() && opening.back() == 0.0F) opening = opening.first(opening.size() - 1);
  if (opening.empty()) return;
  cascade[0].low = std::accumulate(opening.begin(), opening.end(), 0.0) / static_cast<double>(opening.size());
  std::ranges::reverse(opening);
  filter(opening.first(opening.size() - 1), cascade);
}

void InputHighpass::process(const Parcel& parcel) {
  turnstile_.pass(parcel.turn, [&] {
    const std::size_t count = std::min(parcel.audio.frames(), latency() - heard_);
    copy(parcel.audio.frames(0, count), opening_.block().frames(heard_, count));
    heard_ += count;
    delay_.process(parcel.audio);
    if (parcel.live.count == 0) return;
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      if (!settled_) settle(opening_[c], channels_[c]);
      filter(parcel.audio[c].subspan(parcel.live.first, parcel.live.count), channels_[c]);
    }
    settled_ = true;
  });
}

Seconds highpassContext(Hertz cutoff) { return {kContextPeriods / cutoff.value}; }

}  // namespace bandpress
