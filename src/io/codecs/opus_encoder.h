// libopusenc, which continues the audio past its end so that the last frame has no edge to code.
#pragma once

#include <opusenc.h>

#include <deque>
#include <memory>
#include <string>

#include "io/codecs/writer.h"
#include "io/containers/ogg_pages.h"

namespace bandpress {

/// Makes the packets of one stream. All but the last are 20 ms long.
class OpusCoder {
 public:
  /// The encoder waits for so much more audio before it decides how to code a frame.
  static constexpr std::size_t kWaitingSeconds = 2;

  struct Wishes {
    std::string name;  ///< of the file
    Format format;
    std::optional<Bitrate> bitrate;
    std::vector<std::string> comments{};
  };

  /// Any `refuse` is called, and must throw, for a format that Opus cannot hold.
  explicit OpusCoder(const Wishes& wishes, const std::function<void(const std::string&)>& refuse = {});

  void encode(ConstRow samples);
  /// Returns the position of the audio's end, as Ogg counts it.
  std::int64_t flush();

  /// That which names the codec, and that of the tags; from the first encode() on.
  [[nodiscard]] const std::vector<std::string>& headers() const { return headers_; }
  /// Of audio. The caller takes away what it has used.
  std::deque<std::string>& packets() { return packets_; }

 private:
  void check(int status) const;
  void collect();

  std::string name_;
  std::size_t channels_;
  std::unique_ptr<OggOpusEnc, decltype(&ope_encoder_destroy)> encoder_{nullptr, ope_encoder_destroy};
  std::unique_ptr<OggStream> stream_ = std::make_unique<OggStream>(0);
  std::vector<std::string> headers_;
  std::deque<std::string> packets_;
  std::int64_t position_ = 0;
};

}  // namespace bandpress
