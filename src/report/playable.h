#pragma once

// Audio in the form that a page plays: mono or stereo, in tiles that page/track.js reads.

#include <array>
#include <string>
#include <vector>

#include "bandpress/io/destination.h"
#include "bandpress/meter/loudness.h"
#include "bandpress/report/page.h"

#include "report/tiles.h"

namespace bandpress {

/// A tile is one UTF-16 string. Each block of 256 frames is a character for its scale and then one for each sample,
/// which keeps the error 93 dB below the block's peak, in half the room of the float samples.
class Playable final : public Sink {
 public:
  /// `name` begins the names of the tiles. Mid and side become left and right; more than two channels are mixed down.
  Playable(const TileFolder& tiles, std::string name, const Format& format, bool midSide = false);
  [[nodiscard]] static double bytesFor(const Format& format, FrameCount frames);

  void write(ConstBlock block) override;
  /// Completes the last tile. Returns what the page must know, with the loudness by which it matches its sources.
  Json finish();

 private:
  using Pan = std::array<float, 2>;

  void gather(ConstBlock piece);
  void encodeBlock();
  void flush();
  void closeTile();

  const TileFolder& tiles_;
  std::string name_;
  std::size_t rows_;
  Format format_;          ///< as it is played
  std::vector<Pan> pans_;  ///< empty where the channels are played as they are
  LoudnessMeter meter_;
  Buffer block_;
  std::size_t filled_ = 0;
  std::size_t blocks_ = 0;
  std::u16string text_;
  PendingFile* tile_ = nullptr;
};

}  // namespace bandpress
