#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bandpress/io/destination.h"
#include "bandpress/io/input_file.h"

namespace bandpress {

enum class Dither { Auto, Tpdf, None };

struct OutputOptions {
  std::optional<Encoding> encoding{};  ///< the default is that of `original`, or float32 without one
  Dither dither = Dither::Auto;
  const InputFile* original = nullptr;  ///< gives its metadata
  FrameCount frames = 0;                ///< how many will be written, as far as that is known
  /// Of a lossy type, in kbit/s. The default is about that of a lossy `original`.
  std::optional<double> bitrate{};
  /// Names, in any letter case, and values that replace the original's. An empty value removes the tag.
  std::vector<std::pair<std::string, std::string>> tags{};
  std::filesystem::path cover{};  ///< a picture that becomes the front cover
  /// For an excerpt: the frame of `original` at which it starts. Markers follow this, and a changed rate.
  std::optional<FrameCount> firstFrame{};
  std::size_t threads = 1;                     ///< that the encoder may use; no count changes a byte
  std::function<void(FrameCount)> progress{};  ///< is told how many frames are encoded
  /// In dBTP. Where the encoder adds a few lone peaks above it, it may code those places again. Nothing is limited.
  std::optional<Decibels> ceiling{};
};

/// An audio file whose type follows its extension; "-" is WAV on standard output. A video is its `original`, with this
/// audio in the place of the track that was read.
class OutputFile : public Sink {
 public:
  /// Completes the file and warns of clipping. Destination::commit() comes after this.
  virtual void finish() = 0;

  [[nodiscard]] virtual std::string codec() const = 0;
  [[nodiscard]] virtual std::size_t clippedSamples() const = 0;
  /// The most that dither and rounding add to a sample.
  [[nodiscard]] virtual double roundingError() const = 0;

  /// For one of very many files, after finish() and any reading back: gives its descriptor back.
  virtual void close() {}

  /// What went to a pipe or a device cannot be read back.
  [[nodiscard]] virtual bool canReadBack() const { return false; }
  /// The finished file, as anyone will decode it. The result may outlive this object.
  [[nodiscard]] virtual InputFile readBack(Warnings& warnings) const;
  /// Its audio, with the channels in the order and the layout in which they were given to write().
  [[nodiscard]] virtual Recording decoded(Warnings& warnings) const { return readBack(warnings).recording(); }
};

std::unique_ptr<OutputFile> createOutput(Destination& destination, const std::filesystem::path& path,
                                         const Format& format, const OutputOptions& options, Warnings& warnings);

/// The audio that createOutput would write, sample for sample, in a nameless temporary file that is there to be read
/// back. It has no tags and no picture, and gives no warnings.
std::unique_ptr<OutputFile> createTrial(const std::filesystem::path& path, const Format& format,
                                        const OutputOptions& options);

/// OutputFile::roundingError() of what createOutput would make.
double roundingErrorOf(const std::filesystem::path& path, const OutputOptions& options);

bool isLossyOutput(const std::filesystem::path& path);
/// Whether a video is depends on its `original`.
bool isLossyOutput(const std::filesystem::path& path, const OutputOptions& options);
/// `wanted` if the output can hold that rate; else the one to resample to.
Hertz nearestRate(const std::filesystem::path& path, Hertz wanted, const OutputOptions& options);

/// Whether the extension, in any letter case, is that of audio which can be read without ffmpeg; of audio which can be
/// written; and of a video which can be written again with new sound.
bool isAudioName(const std::filesystem::path& path);
bool isWritableAudioName(const std::filesystem::path& path);
bool isWritableVideoName(const std::filesystem::path& path);

/// A spool in a nameless file in the temporary folder.
std::unique_ptr<Spool> temporarySpool(std::size_t channels);
/// Throws Error if that folder is known to have less room.
void checkTemporaryRoom(double bytes);

}  // namespace bandpress
