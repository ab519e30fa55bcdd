// Turns a bitrate into what libsndfile's encoders take.
#pragma once

#include <optional>
#include <string>

#include "bandpress/io/output_file.h"

#include "io/kinds/file_type.h"

namespace bandpress {

struct Compression {
  double level;               ///< from 0, the highest bitrate, to 1
  std::optional<int> mode{};  ///< of MP3: SF_BITRATE_MODE_CONSTANT or SF_BITRATE_MODE_AVERAGE
};

/// For the bitrate that is asked for, or else that of a lossy original; nothing leaves the encoder its default.
/// Warns where it cannot give what is asked for, and throws SettingsError for what no such file has.
std::optional<Compression> chooseCompression(const FileType& type, const Format& format, const OutputOptions& options,
                                             const std::string& name, Warnings& warnings);

}  // namespace bandpress
