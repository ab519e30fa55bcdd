// What the extension of a file's name stands for.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "bandpress/io/file_kind.h"
#include "bandpress/io/input_file.h"

namespace bandpress {

/// A type of file that can be written.
struct FileType {
  std::string_view extension;
  int code;                       ///< libsndfile's container, with the codec if that is lossy
  std::string_view lossyCodec{};  ///< empty for a lossless type

  [[nodiscard]] bool isWav() const;
  [[nodiscard]] bool isOgg() const;
  /// libsndfile's container alone.
  [[nodiscard]] int container() const;
  [[nodiscard]] bool isLossy() const { return !lossyCodec.empty(); }
  [[nodiscard]] bool holds(Encoding encoding) const;
  /// libsndfile's format for this type and encoding.
  [[nodiscard]] int codeFor(Encoding encoding) const;
};

/// Standard output, and a pipe or device without an extension, take WAV. Throws SettingsError for an unknown extension.
/// Ogg holds Opus if the original does.
const FileType& typeOfOutput(const std::filesystem::path& path, const InputFile* original = nullptr);

/// Audio includes the types that only ffmpeg reads.
FileKind kindByName(const std::filesystem::path& path);

}  // namespace bandpress
