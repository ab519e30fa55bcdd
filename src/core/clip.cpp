#include "bandpress/core/clip.h"

#include <algorithm>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

class ClipSource final : public Source {
 public:
  explicit ClipSource(const Channels& channels) : channels_{channels} {}

  std::size_t read(Block block) override {
    expectRows(block, channels_.size());
    const std::size_t count = std::min(block.frames(), channels_.front().size() - position_);
    for (std::size_t c = 0; c < channels_.size(); ++c)
      std::copy_n(channels_[c].data() + position_, count, block[c].begin());
    position_ += count;
    return count;
  }

 private:
  const Channels& channels_;
  std::size_t position_ = 0;
};

}  // namespace

void Clip::write(ConstBlock block) {
  expectRows(block, channels_.size());
  for (std::size_t c = 0; c < channels_.size(); ++c)
    channels_[c].insert(channels_[c].end(), block[c].begin(), block[c].end());
}

std::unique_ptr<Source> Clip::replay() const { return std::make_unique<ClipSource>(channels_); }

Recording recordingOf(const Channels& channels, Hertz rate) {
  const auto differs = [&](const std::vector<float>& channel) { return channel.size() != channels.front().size(); };
  if (channels.empty() || std::ranges::any_of(channels, differs))
    throw Error{"audio needs at least one channel, and all channels must be equally long"};
  return {{rate, channels.size()}, [&channels] { return std::make_unique<ClipSource>(channels); }};
}

void drain(Source& source, std::size_t channels, Sink& sink) {
  Buffer buffer{channels, 4096};
  while (const std::size_t count = source.read(buffer.block())) sink.write(buffer.block().frames(0, count));
}

}  // namespace bandpress
