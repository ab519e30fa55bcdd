#include <algorithm>
#include <array>

#include "talk/hum/hum.h"
#include "talk/hum/line_fit.h"

namespace bandpress {

namespace {

/// A window of two steps keeps lines 25 Hz apart from each other.
constexpr Seconds kHumStep = milliseconds(40.0);
/// A fit hears this many steps on either side, and serves for kFitSteps.
constexpr std::size_t kReach = 45;
constexpr std::size_t kFitSteps = 4;
constexpr std::size_t kDelaySteps = kReach + 2;
/// One moment's phasor is good to -60 dB at best.
constexpr double kPhasorVariance = 1e-6;
/// So many zeros in a row are digital silence, which has no hum to take out.
constexpr std::size_t kSilentFrames = 16;
/// The fit of one line takes in any other that is nearer than this.
constexpr Hertz kLineWidth{0.5};

std::vector<Hertz> distinctLines(const std::vector<Hertz>& lines, Hertz rate) {
  std::vector<Hertz> kept;
  for (const Hertz line : lines)
    if (line < rate / 2.0 && (kept.empty() || line - kept.back() >= kLineWidth)) kept.push_back(line);
  return kept;
}

}  // namespace

HumRemover::HumRemover(const std::vector<Hertz>& lines, const Format& format, FrameCount origin, const Pace& pace)
    : stepper_{format.channels, roundUp(framesIn(kHumStep, format.rate), kVectorFrames), origin, format.channels},
      bank_{distinctLines(lines, format.rate), stepper_.frames(), format.rate},
      starts_(bank_.turns().size()),
      ends_(starts_.size()),
      hum_{format.channels, pace},
      delay_{format.channels, kDelaySteps * stepper_.frames()} {
  const Channel silent{.heard = std::vector(starts_.size(), std::vector<Phasor>(2 * kReach + 1)),
                       .pending = starts_,
                       .steady = {starts_},
                       .sounding = std::deque<Sounding>(kDelaySteps - 1)};
  channels_.assign(format.channels, silent);
}

std::size_t HumRemover::latency() const { return kDelaySteps * stepper_.frames(); }

void HumRemover::listen(ConstRow step, Channel& channel) {
  bank_.measure(step, starts_, ends_);
  for (std::size_t k = 0; k < starts_.size(); ++k) {
    std::shift_left(channel.heard[k].begin(), channel.heard[k].end(), 1);
    channel.heard[k].back() = channel.pending[k] + starts_[k];
  }
  channel.pending = ends_;

  const auto zerosFrom = [](auto first, auto last) {
    const auto count = static_cast<std::size_t>(std::find_if(first, last, [](float x) { return x != 0.0F; }) - first);
    return count < kSilentFrames ? 0 : count;
  };
  channel.sounding.push_back(
      {zerosFrom(step.begin(), step.end()), step.size() - zerosFrom(step.rbegin(), step.rend())});
}

void HumRemover::fit(Channel& channel) const {
  std::vector<LineTrack> tracks;
  tracks.reserve(starts_.size());
  for (std::size_t k = 0; k < starts_.size(); ++k)
    tracks.emplace_back(channel.heard[k], bank_.turns()[k], kPhasorVariance);
  const auto parts = steadyParts(std::move(tracks), kFitSteps);
  for (std::size_t i = 0; i < kFitSteps; ++i) {
    std::vector<Phasor>& border = channel.steady.emplace_back();
    for (const std::vector<Phasor>& part : parts) border.push_back(part[i]);
  }
}

void HumRemover::play(Channel& channel, Row hum) {
  const Sounding sounding = channel.sounding.front();
  channel.sounding.pop_front();
  // Until the first fit, only the silence before the recording is played.
  if (channel.steady.size() < 2) return;
  bank_.play(channel.steady[0], channel.steady[1], hum);
  channel.steady.pop_front();
  std::ranges::fill(hum.first(sounding.first), 0.0F);
  std::ranges::fill(hum.subspan(sounding.end), 0.0F);
}

void HumRemover::process(const Parcel& parcel) {
  const Block hum = hum_[parcel.turn];
  turnstile_.pass(parcel.turn, [&] {
    stepper_.feed(parcel.audio, hum, [&](FrameCount index, ConstBlock step, Block answer) {
      for (std::size_t c = 0; c < channels_.size(); ++c) {
        listen(step[c], channels_[c]);
        if (placeInCycle(index, kFitSteps) == 0) fit(channels_[c]);
        play(channels_[c], answer[c]);
      }
    });
    delay_.process(parcel.audio);
  });
  for (std::size_t c = 0; c < hum.rows(); ++c) {
    scaleRow(hum[c], -1.0F, 0.0F, hum[c]);
    foldRows(std::array<const float*, 2>{parcel.audio[c].data(), hum[c].data()}, {Fold::Sum}, parcel.audio[c]);
  }
}

Seconds humContext() {
  // Rounding to whole vectors lengthens a step most at the lowest rates.
  constexpr double kLongestStep = 1.4;
  return kHumStep * kLongestStep * (kReach + kFitSteps + 2);
}

}  // namespace bandpress
