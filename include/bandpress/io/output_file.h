#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "bandpress/io/destination.h"
#include "bandpress/io/input_file.h"

namespace bandpress {

enum class Dither { Auto, Tpdf, None };

struct OutputOptions {
  std::optional<Encoding> encoding{};  ///< the default is that of `original`, or float32 without one
  Dither dither = Dither::Auto;
  const InputFile* original = nullptr;  ///< gives its metadata
  FrameCount frames = 0;                ///< how many will be written, as far as that is known
};

/// An audio file whose type follows its extension; "-" is WAV on standard output.
class OutputFile : public Sink {
 public:
  /// Completes the file and warns of clipping. Destination::commit() comes after this.
  virtual void finish() = 0;

  [[nodiscard]] virtual std::string codec() const = 0;
  [[nodiscard]] virtual std::size_t clippedSamples() const = 0;
  /// The most that dither and rounding add to a sample.
  [[nodiscard]] virtual double roundingError() const = 0;
};

std::unique_ptr<OutputFile> createOutput(Destination& destination, const std::filesystem::path& path,
                                         const Format& format, const OutputOptions& options, Warnings& warnings);

/// Whether the extension, in any letter case, is that of audio which can be read; and which can be written.
bool isAudioName(const std::filesystem::path& path);
bool isWritableAudioName(const std::filesystem::path& path);

/// A spool in a nameless file in the temporary folder.
std::unique_ptr<Spool> temporarySpool(std::size_t channels);

}  // namespace bandpress
