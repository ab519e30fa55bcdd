#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "bandpress/core/buffer.h"
#include "bandpress/core/units.h"

namespace bandpress {

/// Where a recording's channels belong.
struct ChannelLayout {
  std::uint32_t mask = 0;    ///< WAV loudspeaker bits; 0 where the channels are not labelled
  bool bFormat = false;      ///< flagged as Ambisonic B-format
  bool vorbisOrder = false;  ///< Ogg's order: left, centre, right, surrounds, LFE
  bool ambix = false;        ///< flagged as Ambisonics in ACN order; two more channels than a square are plain stereo
  /// Each channel's bit of the mask, or 0, where the channels are neither in the order of the bits nor in Ogg's.
  std::vector<std::uint32_t> speakers{};
};

/// Channels, counted from 0, that share one gain.
using LinkGroup = std::vector<std::size_t>;
/// As users number them.
inline LinkGroup countedFromOne(LinkGroup channels) {
  for (std::size_t& channel : channels) ++channel;
  return channels;
}

struct Format {
  Hertz rate;
  std::size_t channels = 0;
  ChannelLayout layout{};
};

/// The base of interfaces, and of objects that others point into.
class Pinned {
 public:
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
  virtual ~Pinned() = default;
};

/// Throws Error unless the block has a row for each channel. Every source and sink that touches samples begins with it.
void expectRows(ConstBlock block, std::size_t channels);

/// One pass through a recording.
class Source : public Pinned {
 public:
  /// Fills a row for each channel and returns the frames read: fewer than asked only at the end.
  virtual std::size_t read(Block block) = 0;
};

class Sink : public Pinned {
 public:
  virtual void write(ConstBlock block) = 0;
};

/// A recording that can be read any number of times.
struct Recording {
  Format format;
  std::function<std::unique_ptr<Source>()> open;
};

/// Keeps what is written to it for a later pass.
class Spool : public Sink {
 public:
  [[nodiscard]] virtual std::unique_ptr<Source> replay() const = 0;
  /// The last replay, which may give back the room of what it has read.
  [[nodiscard]] virtual std::unique_ptr<Source> consume() { return replay(); }
};

/// Writes to several sinks.
class Tee final : public Sink {
 public:
  void add(Sink& sink) { sinks_.push_back(&sink); }
  void write(ConstBlock block) override {
    for (Sink* sink : sinks_) sink->write(block);
  }

 private:
  std::vector<Sink*> sinks_;
};

}  // namespace bandpress
