#include "engine/render.h"

#include <algorithm>
#include <deque>

namespace bandpress {

namespace {

/// Reads as much as there is, up to the block's size, and fills the rest with silence.
std::size_t fill(Source* source, Block block) {
  const std::size_t count = source == nullptr || block.frames() == 0 ? 0 : source->read(block);
  clear(block.frames(count, block.frames() - count));
  return count;
}

struct KeyDelay {
  Turnstile turnstile;
  Delay delay;
  KeyDelay(std::size_t rows, std::size_t frames) : delay{rows, frames} {}
};

class Renderer {
 public:
  Renderer(const Route& route, const std::vector<std::unique_ptr<Stage>>& stages, const Pace& pace)
      : route_{route},
        stages_{stages},
        frames_{static_cast<FrameCount>(pace.blockFrames)},
        audio_{route.channels, pace},
        peaks_{1, pace},
        key_{route.keyChannels, pace} {
    for (const auto& stage : stages) {
      latency_ += static_cast<FrameCount>(stage->latency());
      keyDelays_.emplace_back(route.keyChannels, stage->latency());
    }
  }

  bool carry(const Turn& turn) {
    Parcel parcel{turn, audio_[turn], peaks_[turn], key_[turn]};
    const std::size_t frames = parcel.audio.frames();
    FrameCount position = turn.index * frames_;
    FrameCount known = 0;
    reading_.pass(turn, [&] { known = read(position, parcel.audio, parcel.key); });
    if (position >= known + latency_) return false;

    parcel.live = framesOf({0, known}, position, frames);
    for (std::size_t s = 0; s < stages_.size(); ++s) {
      position -= static_cast<FrameCount>(stages_[s]->latency());
      parcel.live = framesOf({0, known}, position, frames);
      const Stretch shown{route_.shown.first, std::min(route_.shown.frames, known - route_.shown.first)};
      parcel.shown = framesOf(shown, position, frames);
      parcel.shownFrom = shown.first - position;
      parcel.shownTo = parcel.shownFrom + shown.frames;
      stages_[s]->process(parcel);
      const std::size_t end = parcel.live.first + parcel.live.count;
      clear(parcel.audio.frames(0, parcel.live.first));
      clear(parcel.audio.frames(end, frames - end));
      if (route_.keyChannels > 0) keyDelays_[s].turnstile.pass(turn, [&] { keyDelays_[s].delay.process(parcel.key); });
    }
    writing_.pass(turn, [&] {
      if (parcel.live.count > 0) route_.output.write(parcel.audio.frames(parcel.live.first, parcel.live.count));
    });
    return true;
  }

  [[nodiscard]] FrameCount length() const { return length_; }

 private:
  /// Returns the frames read so far. The key is cut where the input ends.
  FrameCount read(FrameCount position, Block audio, Block key) {
    const bool ended = length_ < position;
    const std::size_t count = fill(ended ? nullptr : &route_.input, audio);
    fill(route_.key, key.frames(0, count));
    clear(key.frames(count, key.frames() - count));
    return length_ += static_cast<FrameCount>(count);
  }

  Turnstile reading_;
  Turnstile writing_;
  const Route& route_;
  const std::vector<std::unique_ptr<Stage>>& stages_;
  FrameCount frames_;
  Scratch audio_, peaks_, key_;
  std::deque<KeyDelay> keyDelays_;
  FrameCount latency_ = 0;
  FrameCount length_ = 0;
};

}  // namespace

LiveFrames framesOf(Stretch stretch, FrameCount position, std::size_t frames) {
  const auto length = static_cast<FrameCount>(frames);
  const FrameCount first = std::clamp<FrameCount>(stretch.first - position, 0, length);
  const FrameCount end = std::clamp(stretch.first + stretch.frames - position, first, length);
  return {static_cast<std::size_t>(first), static_cast<std::size_t>(end - first)};
}

FrameCount render(const Route& route, const std::vector<std::unique_ptr<Stage>>& stages, const Pace& pace) {
  Renderer renderer{route, stages, pace};
  Relay::run(pace.workers, [&](const Turn& turn) { return renderer.carry(turn); });
  return renderer.length();
}

}  // namespace bandpress
