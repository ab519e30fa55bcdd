// What the readers find out about an input.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "bandpress/io/input_file.h"

#include "io/containers/riff.h"
#include "io/system/descriptor.h"

namespace bandpress {

struct InputFile::Contents {
  std::shared_ptr<const Descriptor> file;
  bool piped = false;  ///< so a header without the length is no fault
  FileInfo info;
  bool exactLength = false;
  Encoding lossless = Encoding::Float32;  ///< the file's own encoding, or one that holds what it decodes to
  std::optional<Riff> riff;
  std::string ffmetadata;           ///< the tags and chapters that ffmpeg found, if it decoded the file
  bool hasAttachedPicture = false;  ///< ffmpeg saw a cover
  std::function<std::unique_ptr<Source>()> open;
};

/// Our libraries cannot decode the file, but ffmpeg may.
class UnknownCoding : public Error {
 public:
  using Error::Error;
};

/// Reads a regular file. `piped` says that it is the copy of a stream.
InputFile readAudioFile(std::shared_ptr<const Descriptor> file, bool piped, Warnings& warnings);

}  // namespace bandpress
