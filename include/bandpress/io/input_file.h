#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "bandpress/core/error.h"
#include "bandpress/core/stream.h"

namespace bandpress {

enum class Encoding { Pcm8, Pcm16, Pcm24, Pcm32, Float32, Float64 };

/// "pcm16", "float32" and so on.
std::string nameOf(Encoding encoding);

struct FileInfo {
  Format format;
  FrameCount frames = 0;  ///< exact, except for an estimate where the file does not say
  std::string container;  ///< "WAV", "FLAC"
  std::string codec;      ///< "pcm24", "Vorbis", "IMA ADPCM"
  double bitrate = 0.0;   ///< of lossy audio, in kbit/s; else 0
  bool constantBitrate = false;
};

/// What is read of a file. Both count from 1, as the options --track and --pick do.
struct InputChoice {
  std::size_t track = 0;                ///< 0 takes the sound track that is marked as default, or else the first
  std::vector<std::size_t> channels{};  ///< all if there are none
};

/// An audio file, or standard input for "-". Throws Error, naming the file and the cause.
class InputFile {
 public:
  /// `warnings` must outlive the file and its recordings.
  InputFile(const std::filesystem::path& path, Warnings& warnings);
  /// Throws SettingsError for a track or a channel that the file lacks.
  InputFile(const std::filesystem::path& path, const InputChoice& choice, Warnings& warnings);

  [[nodiscard]] const FileInfo& info() const;
  /// Whether the recording is certain to give `info().frames`.
  [[nodiscard]] bool hasExactLength() const;
  [[nodiscard]] Recording recording() const;

  struct Contents;
  explicit InputFile(std::shared_ptr<const Contents> contents) : contents_{std::move(contents)} {}
  [[nodiscard]] const Contents& contents() const { return *contents_; }

 private:
  std::shared_ptr<const Contents> contents_;
};

/// The same audio at another rate, with its alignment kept.
Recording resampled(const Recording& recording, Hertz rate);
/// The frames that it gives: `frames` in proportion, rounded.
FrameCount resampledLength(FrameCount frames, Hertz from, Hertz to);

}  // namespace bandpress
