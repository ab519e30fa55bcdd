// Writes a video again, with new audio in the place of one track.
#pragma once

#include "io/codecs/writer.h"
#include "io/containers/contents.h"

namespace bandpress {

class Remux {
 public:
  /// The revision must have an original that ffmpeg read. Notes in it what the type cannot hold, and warns of what
  /// changes.
  explicit Remux(const EncoderSettings& settings);

  /// Adds the original and the covers to a call whose first input is the new audio, and maps them all to the output.
  /// `isBrief` reads only the start.
  void addTo(FfmpegCall& call, bool isBrief) const;
  /// Of the new audio in the output.
  [[nodiscard]] std::size_t place() const { return place_; }
  /// Whether tags need names of their own choice, as cameras write them.
  [[nodiscard]] bool hasFreeTags() const;

  /// Names the tags that the finished file lacks.
  void warnOfLostTags(const Descriptor& file, Warnings& warnings) const;

 private:
  [[nodiscard]] const Probe& probe() const { return track_->probe; }
  void take(const ProbedStream& stream, const EncoderSettings& settings);
  void takeOwn(const ProbedStream& stream, Revision& revision);
  void takeCovers(Revision& revision);
  void add(std::string option, std::string value) { options_.emplace_back(std::move(option), std::move(value)); }

  std::shared_ptr<const Descriptor> original_;
  std::shared_ptr<const ProbedTrack> track_;
  std::string_view muxer_;
  std::vector<std::pair<std::string, std::string>> options_;
  std::size_t streams_ = 0;
  std::size_t place_ = 0;
  std::vector<Artwork> covers_;
  ProbedTags tags_;  ///< that the output is to have
};

}  // namespace bandpress
