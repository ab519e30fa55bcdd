// The bitrate of a lossy output.
#pragma once

#include <optional>
#include <string>

#include "bandpress/io/output_file.h"

#include "io/kinds/file_type.h"

namespace bandpress {

struct Bitrate {
  double kbps;
  bool constant = false;  ///< only MP3 has the choice
};

/// The one that is asked for, or else about that of a lossy original; nothing leaves the encoder its default quality.
/// Warns where it cannot give what is asked for, and throws SettingsError for what no such file has.
std::optional<Bitrate> chooseBitrate(const FileType& type, const Format& format, const OutputOptions& options,
                                     const std::string& name, Warnings& warnings);

}  // namespace bandpress
