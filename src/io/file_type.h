#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "bandpress/io/input_file.h"

namespace bandpress {

/// A type of file that can be written.
struct FileType {
  std::string_view extension;
  int code;                       ///< libsndfile's container, with the codec if that is lossy
  std::string_view lossyCodec{};  ///< empty for a lossless type

  [[nodiscard]] bool isWav() const;
  [[nodiscard]] bool isOgg() const;
  [[nodiscard]] bool isLossy() const { return !lossyCodec.empty(); }
  [[nodiscard]] bool holds(Encoding encoding) const;
  /// libsndfile's format for this type and encoding.
  [[nodiscard]] int codeFor(Encoding encoding) const;
};

/// Standard output, and a pipe or device without an extension, take WAV. Throws SettingsError for an unknown extension.
const FileType& typeOfOutput(const std::filesystem::path& path);

}  // namespace bandpress
