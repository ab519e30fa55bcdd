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

/// Throws SettingsError for a bitrate that no file of this lossy type has: with so many channels, or with any number.
void checkBitrate(const FileType& type, double bitrate, std::optional<std::size_t> channels = {});

/// For the bitrate that is asked for, or else that of a lossy original; nothing leaves the encoder its default.
/// Warns where it cannot give what is asked for, and throws as checkBitrate() does.
std::optional<Compression> chooseCompression(const FileType& type, const Format& format, const OutputOptions& options,
                                             const std::string& name, Warnings& warnings);

}  // namespace bandpress
