#include "core/remix.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <numbers>
#include <set>

#include "core/speakers.h"

namespace bandpress {

namespace {

constexpr std::size_t kRemixFrames = 4096;
constexpr float kHalfPower = std::numbers::sqrt2_v<float> / 2.0F;

void mix(const Remix& remix, ConstBlock from, Block to) {
  expectRows(from, remix.weights.front().size());
  expectRows(to, remix.weights.size());
  clear(to);
  for (std::size_t out = 0; out < to.rows(); ++out) {
    for (std::size_t in = 0; in < from.rows(); ++in) {
      // A channel that is left out may hold NaN.
      if (const float weight = remix.weights[out][in]; weight != 0.0F)
        std::ranges::transform(from[in], to[out], to[out].begin(),
                               [weight](float sample, float sum) { return sum + weight * sample; });
    }
  }
}

class RemixedSource final : public Source {
 public:
  RemixedSource(std::unique_ptr<Source> source, Remix remix)
      : source_{std::move(source)}, remix_{std::move(remix)}, tile_{remix_.weights.front().size(), kRemixFrames} {}

  std::size_t read(Block block) override {
    std::size_t done = 0;
    while (done < block.frames()) {
      const Block tile = tile_.block().frames(0, std::min(kRemixFrames, block.frames() - done));
      const std::size_t count = source_->read(tile);
      mix(remix_, tile.frames(0, count), block.frames(done, count));
      done += count;
      if (count < tile.frames()) break;
    }
    return done;
  }

 private:
  std::unique_ptr<Source> source_;
  Remix remix_;
  Buffer tile_;
};

using LeftAndRight = std::array<float, 2>;

/// What is not in front is 3 dB down, and what belongs to neither side goes to both.
LeftAndRight placeOf(std::uint32_t speaker) {
  if (speaker == kLfeSpeaker) return {};
  const float weight = speaker == 0 || (speaker & kFrontSpeakers) != 0 ? 1.0F : kHalfPower;
  if ((speaker & kLeftSpeakers) != 0) return {weight, 0.0F};
  if ((speaker & kRightSpeakers) != 0) return {0.0F, weight};
  return {weight * kHalfPower, weight * kHalfPower};
}

/// Two cardioids that point left and right, and any plain stereo beside the scene.
std::vector<LeftAndRight> placesOfAmbisonics(const Format& source) {
  std::vector<LeftAndRight> places(source.channels);
  const float omni = source.layout.bFormat ? 1.0F : kHalfPower;  // B-format has its W 3 dB down
  places[0] = {omni, omni};
  places[source.layout.bFormat ? 2 : 1] = {kHalfPower, -kHalfPower};
  if (source.layout.ambix && source.channels == largestSquareIn(source.channels) + 2) {
    places[source.channels - 2] = {1.0F, 0.0F};
    places[source.channels - 1] = {0.0F, 1.0F};
  }
  return places;
}

bool isFlaggedScene(const Format& format) {
  return format.channels > 2 && (format.layout.bFormat || format.layout.ambix);
}

bool isPlain(const Format& format) {
  const std::uint32_t mask = maskOf(speakersOf(format));
  return format.channels <= 2 && (mask == 0 || isPlainMask(mask, format.channels));
}

std::vector<LeftAndRight> placesOf(const Format& source) {
  if (isFlaggedScene(source)) return placesOfAmbisonics(source);
  if (source.channels == 1) return {placeOf(0)};
  std::vector<LeftAndRight> places;
  for (const std::uint32_t speaker : isPlain(source) ? Speakers{0x1, 0x2} : speakersOf(source))
    places.push_back(placeOf(speaker));
  return places;
}

ChannelLayout layoutOfPicked(const Format& source, const LinkGroup& channels) {
  const std::set<std::size_t> different{channels.begin(), channels.end()};
  if (channels.size() <= 2 || different.size() < channels.size()) return {};
  const bool isLowerOrder = std::ranges::is_sorted(channels) && channels.back() + 1 == channels.size() &&
                            largestSquareIn(channels.size()) == channels.size();
  if (isFlaggedScene(source)) return isLowerOrder ? source.layout : ChannelLayout{};
  const Speakers all = speakersOf(source);
  Speakers speakers;
  for (const std::size_t channel : channels) speakers.push_back(all[channel]);
  return layoutOf(speakers);
}

}  // namespace

Remix picking(const Format& source, const LinkGroup& channels) {
  Remix remix{{source.rate, channels.size(), layoutOfPicked(source, channels)}, {}};
  for (const std::size_t channel : channels) remix.weights.emplace_back(source.channels).at(channel) = 1.0F;
  return remix;
}

std::optional<Remix> downmixOf(const Format& source, std::size_t channels) {
  if (source.channels == channels && (channels == 1 || isPlain(source))) return {};
  Remix remix{{source.rate, channels}, std::vector<std::vector<float>>(channels)};
  for (const auto& [left, right] : placesOf(source)) {
    remix.weights.front().push_back(channels == 1 ? kHalfPower * (left + right) : left);
    if (channels == 2) remix.weights.back().push_back(right);
  }
  return remix;
}

std::string guessOfDownmix(const Format& source) {
  if (source.channels <= 2 || isFlaggedScene(source)) return {};
  const auto unlabelled = std::ranges::count(speakersOf(source), 0U);
  if (unlabelled == 0) return {};
  return fmt::format(
      "{} of the {} channels have no loudspeaker, so --downmix adds them up as microphones in the centre", unlabelled,
      source.channels);
}

Recording remixed(const Recording& recording, Remix remix) {
  remix.format.rate = recording.format.rate;
  return {remix.format, [open = recording.open, remix] { return std::make_unique<RemixedSource>(open(), remix); }};
}

Remixer::Remixer(Remix remix, Sink& sink)
    : remix_{std::move(remix)}, sink_{sink}, tile_{remix_.format.channels, kRemixFrames} {}

void Remixer::write(ConstBlock block) {
  for (std::size_t at = 0; at < block.frames(); at += kRemixFrames) {
    const Block tile = tile_.block().frames(0, std::min(kRemixFrames, block.frames() - at));
    mix(remix_, block.frames(at, tile.frames()), tile);
    sink_.write(tile);
  }
}

}  // namespace bandpress
