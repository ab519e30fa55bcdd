// What a file holds: so that an output replaces only its own kind, and a folder search can name what it leaves out.
#pragma once

#include <filesystem>
#include <string>

namespace bandpress {

enum class FileKind {
  Audio,
  Video,
  Page,  ///< HTML
  Plot,  ///< SVG
  JsonText,
  Text,  ///< any other text, CSV included
  Picture,
  Document,  ///< PDF, an archive or a program
  Unknown
};

enum class Media {
  Audio,               ///< by its extension, and of a type that needs no other program
  AudioThroughFfmpeg,  ///< by its extension, or a video without a picture; the ffmpeg program is installed
  NeedsFfmpeg,         ///< the same without that program
  Video,
  UnnamedAudio,  ///< by its content alone
  None
};

/// Opens the file only if its extension is not that of audio.
Media mediaOf(const std::filesystem::path& path);

/// Why a folder search leaves such a file out, and how to have it taken. Empty for audio that it takes, and for None.
std::string whyLeftOut(Media media);

}  // namespace bandpress
