#include "report/playable.h"

#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "bandpress/dsp/rows.h"
#include "core/speakers.h"

namespace bandpress {

namespace {

constexpr std::size_t kBlockFrames = 256;
constexpr std::size_t kTileBlocks = 2048;
constexpr std::size_t kBlocksPerWrite = 64;
/// Characters this far from the middle are neither surrogates nor anything that a string must escape.
constexpr int kMiddle = 0x7000;
constexpr int kReach = 0x67FF;
/// A block's scale is two to the power of its character's distance from the middle, divided by this.
constexpr double kScaleSteps = 8.0;
constexpr float kLeastScale = 1e-20F;

std::size_t playedChannels(const Format& format) { return std::min<std::size_t>(format.channels, 2); }

/// Each channel goes to its own side, or to both, at a level that cannot clip. Of Ambisonics, W alone is played.
std::vector<std::array<float, 2>> pansOf(const Format& format, bool midSide) {
  if (midSide) return {{1.0F, 1.0F}, {1.0F, -1.0F}};
  if (format.channels <= 2) return {};
  if (isAmbisonic(format)) return {{1.0F, 1.0F}};
  const float share = 1.0F / static_cast<float>(format.channels);
  std::vector<std::array<float, 2>> pans;
  for (const std::uint32_t speaker : speakersOf(format)) {
    pans.push_back({(speaker & kRightSpeakers) != 0 ? 0.0F : share, (speaker & kLeftSpeakers) != 0 ? 0.0F : share});
  }
  return pans;
}

}  // namespace

Playable::Playable(const TileFolder& tiles, std::string name, const Format& format, bool midSide)
    : tiles_{tiles},
      name_{std::move(name)},
      rows_{format.channels},
      format_{format.rate, playedChannels(format)},
      pans_{pansOf(format, midSide)},
      meter_{format_},
      block_{format_.channels, kBlockFrames} {}

double Playable::bytesFor(const Format& format, FrameCount frames) {
  return static_cast<double>(sizeof(char16_t) * (playedChannels(format) * kBlockFrames + 1)) *
         static_cast<double>(frames) / kBlockFrames;
}

void Playable::write(ConstBlock block) {
  expectRows(block, rows_);
  for (std::size_t at = 0; at < block.frames();) {
    const std::size_t count = std::min(block.frames() - at, kBlockFrames - filled_);
    gather(block.frames(at, count));
    at += count;
    if (filled_ == kBlockFrames) encodeBlock();
  }
}

Json Playable::finish() {
  if (filled_ > 0) encodeBlock();
  if (tile_ != nullptr) closeTile();
  return {{"name", name_},
          {"channels", format_.channels},
          {"tiles", roundUp(blocks_, kTileBlocks) / kTileBlocks},
          {"loudness_lufs", meter_.histogram().levelFree().value}};
}

void Playable::gather(ConstBlock piece) {
  const Block room = block_.block().frames(filled_, piece.frames());
  filled_ += piece.frames();
  if (pans_.empty()) return copy(piece.rows(0, room.rows()), room);
  for (std::size_t c = 0; c < pans_.size(); ++c)
    for (std::size_t side = 0; side < room.rows(); ++side)
      std::ranges::transform(room[side], piece[c], room[side].begin(),
                             [weight = pans_[c][side]](float sum, float sample) { return sum + weight * sample; });
}

void Playable::encodeBlock() {
  meter_.write(block_.block().frames(0, std::exchange(filled_, 0)));
  if (tile_ == nullptr) {
    tile_ = &tiles_.reserve(fmt::format("{}-{}", name_, blocks_ / kTileBlocks));
    text_ = u"\uFEFF" + std::u16string{kTileOpening.begin(), kTileOpening.end()} + u'"';
  }
  float peak = kLeastScale;
  for (std::size_t c = 0; c < format_.channels; ++c) {
    if (!std::isfinite(peakOf(block_[c]))) clear(block_.block().rows(c, 1));
    peak = std::max(peak, peakOf(block_[c]));
  }
  const double exponent = std::ceil(kScaleSteps * std::log2(static_cast<double>(peak)));
  const auto factor = static_cast<float>(kReach / std::exp2(exponent / kScaleSteps));
  text_ += static_cast<char16_t>(kMiddle + exponent);
  for (std::size_t c = 0; c < format_.channels; ++c) {
    std::array<char16_t, kBlockFrames> characters{};
    std::ranges::transform(block_[c], characters.begin(), [factor](float sample) {
      return static_cast<char16_t>(sample * factor + (kMiddle + 0.5F));
    });
    text_.append(characters.data(), characters.size());
  }
  clear(block_.block());
  if (++blocks_ % kTileBlocks == 0) return closeTile();
  if (blocks_ % kBlocksPerWrite == 0) flush();
}

void Playable::flush() {
  tile_->append({reinterpret_cast<const char*>(text_.data()), text_.size() * sizeof(char16_t)});
  text_.clear();
}

void Playable::closeTile() {
  text_ += u"\";";
  flush();
  std::exchange(tile_, nullptr)->close();
}

}  // namespace bandpress
