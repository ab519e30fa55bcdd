// One of LAME's encoders, and the stream that it has made.
#pragma once

#include <memory>
#include <string>

#include "io/codecs/bitrate.h"

struct lame_global_struct;

namespace bandpress {

class Lame {
 public:
  /// Nothing for a format that MP3 does not have. `name` is that of the file.
  static std::optional<Lame> start(const std::string& name, const Format& format,
                                   const std::optional<Bitrate>& bitrate);
  /// The frame that goes before such a stream, for a LameTag to correct. Empty where the frames are too small for one.
  static std::string tagFrameFor(const Format& format, const std::optional<Bitrate>& bitrate);

  /// Takes interleaved samples.
  void encode(ConstRow samples);
  void flush();

  /// Its last few frames are incomplete until flush().
  [[nodiscard]] std::string& stream() { return stream_; }
  /// Of one channel, in a frame.
  [[nodiscard]] std::size_t frameSamples() const;
  [[nodiscard]] int padding() const;

 private:
  Lame(std::string name, std::size_t channels);
  static std::optional<Lame> start(const std::string& name, const Format& format, const std::optional<Bitrate>& bitrate,
                                   bool isTagged);
  template <class Call>
  void append(std::size_t samples, const Call& call);

  std::string name_;
  std::size_t channels_;
  std::unique_ptr<lame_global_struct, int (*)(lame_global_struct*)> state_;
  std::string stream_;
};

}  // namespace bandpress
