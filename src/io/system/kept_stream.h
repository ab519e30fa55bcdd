#pragma once

// A stream can be read only once and in order, but headers are read out of order, and a batch reads a file many times.

#include <filesystem>
#include <memory>

#include "io/system/descriptor.h"

namespace bandpress {

/// Standard input, a pipe or a socket.
bool isStream(const std::filesystem::path& path);

/// While one lives, the stream at its path is copied when it is first opened, and each opening reads that copy.
class KeptStream : Pinned {
 public:
  /// Does nothing for a path that is no stream.
  explicit KeptStream(std::filesystem::path path);
  ~KeptStream() override;

 private:
  std::filesystem::path path_;
};

struct SeekableFile {
  std::shared_ptr<const Descriptor> file;
  bool piped = false;  ///< it is the copy of a stream
};

/// A stream is copied to a temporary file. Throws Error for a terminal or a device, which would never end.
SeekableFile openSeekable(const std::filesystem::path& path);

}  // namespace bandpress
