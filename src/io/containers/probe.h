// What ffprobe says of a file.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/io/input_file.h"

#include "io/system/ffmpeg_call.h"

namespace bandpress {

/// By FFmpeg's names, in capitals.
using ProbedTags = std::map<std::string, std::string>;

struct ProbedStream {
  enum class Kind { Sound, Picture, Cover, Subtitles, Attachment, Data };

  std::size_t index = 0;
  Kind kind = Kind::Data;
  std::string codec{};  ///< FFmpeg's name
  std::string profile{};
  std::string fourLetters{};  ///< by which MP4 names the codec
  std::optional<Seconds> start{};
  std::optional<Seconds> duration{};
  std::vector<std::string> dispositions{};  ///< "default", "comment"
  ProbedTags tags{};

  // Of sound.
  double bitrate = 0.0;                   ///< in kbit/s, where it is stated
  Encoding lossless = Encoding::Float32;  ///< holds what it decodes to
  FrameCount priming = 0;                 ///< where it is stated

  [[nodiscard]] bool isLossless() const;
  /// As FileInfo has it.
  [[nodiscard]] std::string codecName() const;
};

struct ProbedChapter {
  Seconds start, end;
  std::string title;
};

struct Probe {
  std::string container{};  ///< FFmpeg's name, such as "mov" or "matroska"
  Seconds start{};
  std::vector<ProbedStream> streams{};
  std::vector<ProbedChapter> chapters{};
  ProbedTags tags{};

  [[nodiscard]] std::vector<const ProbedStream*> all(ProbedStream::Kind kind) const;
  /// Nothing where there is none, or only a cover.
  [[nodiscard]] std::optional<Seconds> startOfPicture() const;
  /// As FileInfo has it.
  [[nodiscard]] std::string containerName() const;
  /// Whether its times never jump, so that a copy can keep them.
  [[nodiscard]] bool hasSteadyClock() const { return container == "mov" || container == "matroska"; }
};

/// Nothing where ffprobe cannot open the file, for the reason in `ending`.
std::optional<Probe> probeOf(const Descriptor& file, FfmpegCall::Ending& ending);
std::optional<Probe> parseProbe(std::string_view json);

}  // namespace bandpress
