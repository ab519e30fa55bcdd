#pragma once

#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

/// Audio in memory: a vector for each channel, all equally long.
using Channels = std::vector<std::vector<float>>;

/// A spool in memory, and the sink for results that a program wants as vectors.
class Clip final : public Spool {
 public:
  explicit Clip(std::size_t channels) : channels_(channels) {}
  void write(ConstBlock block) override;
  [[nodiscard]] std::unique_ptr<Source> replay() const override;
  [[nodiscard]] Channels take() { return std::move(channels_); }

 private:
  Channels channels_;
};

/// The channels must outlive the recording.
Recording recordingOf(const Channels& channels, Hertz rate);

/// Passes the rest of a source to a sink.
void drain(Source& source, std::size_t channels, Sink& sink);

}  // namespace bandpress
