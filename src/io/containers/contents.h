// What the readers find out about an input.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "bandpress/io/input_file.h"

#include "io/containers/probe.h"
#include "io/containers/riff.h"
#include "io/system/descriptor.h"

namespace bandpress {

/// The sound track that ffmpeg decoded, and the file around it.
struct ProbedTrack {
  Probe probe;
  std::size_t number = 1;             ///< among the sound tracks
  Seconds origin{};                   ///< the time of its first frame, as it is read, on the file's clock
  std::vector<std::string> covers{};  ///< the bytes of the first attached pictures, where no tag library reads them

  [[nodiscard]] const ProbedStream& stream() const { return *probe.all(ProbedStream::Kind::Sound).at(number - 1); }
};

struct InputFile::Contents {
  std::shared_ptr<const Descriptor> file;
  bool piped = false;  ///< so a header without the length is no fault
  bool named = false;  ///< it was opened by its path, so it is no output of ours that is still to change
  FileInfo info{};
  bool exactLength = false;
  Encoding lossless = Encoding::Float32;  ///< the file's own encoding, or one that holds what it decodes to
  std::optional<Riff> riff{};
  std::shared_ptr<const ProbedTrack> probed{};  ///< if ffmpeg decoded the file
  std::size_t pickedFrom = 0;                   ///< the file's own number of channels, if some were picked
  std::function<std::unique_ptr<Source>()> open{};
};

/// Our libraries cannot decode the file, but ffmpeg may.
class UnknownCoding : public Error {
 public:
  using Error::Error;
};

/// Reads the regular file that the contents hold, and nothing else yet.
InputFile readAudioFile(InputFile::Contents opened, Warnings& warnings, const InputChoice& choice = {});

}  // namespace bandpress
