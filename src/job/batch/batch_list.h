// Which files a batch takes, and where their results go.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bandpress/core/error.h"

namespace bandpress {

/// An input of a batch.
struct Listed {
  std::filesystem::path path;
  std::filesystem::path place;     ///< below the folder in which it was found; the name of a named file
  std::filesystem::path output{};  ///< below the output folder
  bool isOptional = false;         ///< found in a folder, and of a type that only ffmpeg may be able to read
  bool lacksPicture = false;       ///< found in a folder, and named like a video
};

/// Media in a folder that a batch does not take.
struct LeftOut {
  std::filesystem::path path;
  std::string reason;
};

/// Both lists are sorted, and hold each file once.
struct Listing {
  std::vector<Listed> inputs;
  std::vector<LeftOut> leftOut;

  /// Names what was found in a folder under a video's name, and is taken as audio.
  void warnOfMissingPictures(Warnings& warnings) const;
};

/// The lines of a file or of standard input, but for blank ones; or its NUL-separated names, if it holds a NUL.
std::vector<std::string> readNames(const std::string& listFile);

/// The options --type and --videos.
struct OutputTypes {
  std::string extension;  ///< without its dot; may be empty
  bool videos = false;
};

/// The named files and the media below the named folders. `skipped` are folders that the batch writes into.
Listing listInputs(const std::vector<std::string>& names, const std::vector<std::filesystem::path>& skipped,
                   const OutputTypes& types);

/// The file below `folder` with this place, or else with this name, and any audio extension. Where there is
/// none, the path at which it is missing.
std::filesystem::path findKey(const std::filesystem::path& folder, const std::filesystem::path& place);

/// The one name of a file or folder, whether it exists or not.
std::filesystem::path resolved(const std::filesystem::path& path);

}  // namespace bandpress
