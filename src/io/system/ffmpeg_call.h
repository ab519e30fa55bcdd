// Calls FFmpeg's programs. They get open files and no names, and may follow no playlist or network address.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/system/descriptor.h"

namespace bandpress {

/// Whether both ffmpeg and ffprobe are installed.
bool hasFfmpeg();
/// Ends a sentence about something that needs them.
constexpr const char* kNeedsFfmpeg = "needs the programs ffmpeg and ffprobe; install the package ffmpeg";

class FfmpegCall {
 public:
  struct Ending {
    bool succeeded = false;
    bool lacksRoom = false;
    std::string firstError{};

    /// " (ffmpeg: why)"
    [[nodiscard]] std::string reason() const;
    /// Throws the Error for a file that could not be written.
    [[noreturn]] void refuseWriting(const std::string& name) const;
  };

  /// `program` is "ffmpeg" or "ffprobe", and `name` that of the file which the work is for.
  FfmpegCall(std::string program, const std::string& name);

  /// Words of our own, with spaces between them.
  FfmpegCall& add(std::string_view words);
  /// An option and any text as its value.
  FfmpegCall& add(std::string option, std::string value);
  /// As the next input, of one of the containers that hold their own audio.
  FfmpegCall& readMedia(const Descriptor& file);
  /// As the next input, in this format.
  FfmpegCall& read(const Descriptor& file, const std::string& format);
  /// Ends the options of an output.
  FfmpegCall& write(const Descriptor& file, std::string_view format);
  /// The name under which the program finds the file, which must outlive the call.
  std::string nameFor(const Descriptor& file);
  /// The same for a temporary file with these bytes.
  const Descriptor& holding(std::string_view bytes);

  /// Tells `progress` how much ffmpeg has written, about twice a second.
  void follow(std::function<void(Seconds)> progress);

  Ending run();
  /// What it has printed.
  [[nodiscard]] const Descriptor& printed() const { return *own_.front(); }

 private:
  std::string program_;
  std::vector<std::string> words_;
  std::vector<std::unique_ptr<Descriptor>> own_;
  std::vector<const Descriptor*> files_;
  std::function<void()> look_;
};

}  // namespace bandpress
