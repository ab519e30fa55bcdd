// What the ffmpeg program says of its input, at the log level "level+info".
#pragma once

#include <string>
#include <string_view>

#include "bandpress/io/input_file.h"

namespace bandpress {

struct FfmpegLog {
  std::string container;  ///< empty if the input could not be opened
  std::size_t audioStreams = 0;
  bool hasPicture = false;
  std::string firstError;
  bool lacksRoom = false;

  // Of the first audio stream, as in FileInfo.
  std::string codec;
  double bitrate = 0.0;
  Encoding lossless = Encoding::Float32;
};

FfmpegLog parseFfmpegLog(std::string_view text);

}  // namespace bandpress
