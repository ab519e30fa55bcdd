// What the extension of a file's name stands for.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "bandpress/io/file_kind.h"
#include "bandpress/io/input_file.h"
#include "io/kinds/track_codec.h"

namespace bandpress {

/// A type of file that can be written.
struct FileType {
  /// What writes it. Remux is ffmpeg, which writes the original again with one sound track replaced.
  enum class Coder { Wav, Sndfile, Vorbis, Opus, Mp3, Ffmpeg, Remux };

  std::string_view extension;
  Coder coder;
  int container = 0;                  ///< libsndfile's, where that writes it
  std::string_view lossyCodec{};      ///< empty for a lossless type
  std::string_view muxer{};           ///< FFmpeg's, where that writes it
  const TrackCodec* track = nullptr;  ///< the same

  [[nodiscard]] bool isWav() const { return coder == Coder::Wav; }
  [[nodiscard]] bool isOgg() const { return coder == Coder::Vorbis || coder == Coder::Opus; }
  [[nodiscard]] bool isLossy() const { return !lossyCodec.empty(); }
  [[nodiscard]] bool holds(Encoding encoding) const;
  /// libsndfile's format for this type and encoding.
  [[nodiscard]] int codeFor(Encoding encoding) const;
};

/// Standard output, and a pipe or device without an extension, take WAV. Throws SettingsError for an unknown extension.
/// Ogg holds Opus if the original does, and a video its codec if that holds the loudspeakers in `mask`.
FileType typeOfOutput(const std::filesystem::path& path, const InputFile* original = nullptr, std::uint32_t mask = 0);

/// Audio includes the types that only ffmpeg reads.
FileKind kindByName(const std::filesystem::path& path);

}  // namespace bandpress
