#pragma once

#include <memory>
#include <span>

#include "bandpress/io/output_file.h"

#include "io/codecs/bitrate.h"
#include "io/containers/contents.h"
#include "io/containers/wav_format.h"
#include "io/kinds/file_type.h"
#include "io/tags/revision.h"

namespace bandpress {

/// Puts interleaved samples into one type of file. A writer gets either floats or integers, which are already rounded
/// and fill the top bits. The memory of both reaches to the end of a whole vector.
class Writer : public Pinned {
 public:
  virtual void write(ConstRow samples) = 0;
  /// No lossy type gets these.
  virtual void write(std::span<const std::int32_t> samples);
  virtual void finish() = 0;
  [[nodiscard]] virtual bool encodesAtEnd() const { return false; }
};

std::unique_ptr<Writer> makeWavWriter(PendingFile& file, const Format& format, SampleCoding coding,
                                      const OutputOptions& options, Revision& revision);

/// For every type but WAV.
struct EncoderSettings {
  const Descriptor& file;  ///< which is no stream, because encoders go back to their headers
  const FileType& type;
  const Format& format;
  Encoding encoding;
  std::optional<Bitrate> bitrate;
  Revision& revision;
  Warnings& warnings;  ///< outlive the writer
  /// The track in whose place a video is written, also where this is only a trial.
  const ProbedTrack* replaced;
  std::size_t threads;
  std::optional<Decibels> ceiling;
  const std::function<void(FrameCount)>& progress;  ///< for a writer that encodesAtEnd()

  /// Throws Error for a format that the encoder refuses.
  [[noreturn]] void refuse(const std::string& why) const;
};

std::unique_ptr<Writer> makeSndfileWriter(const EncoderSettings& settings);
std::unique_ptr<Writer> makeMp3Writer(const EncoderSettings& settings);
std::unique_ptr<Writer> makeOpusWriter(const EncoderSettings& settings);
std::unique_ptr<Writer> makeVorbisWriter(const EncoderSettings& settings);
std::unique_ptr<Writer> makeFfmpegWriter(const EncoderSettings& settings);
/// Runs a writer of integers on a thread of its own. Its errors come with a later call.
std::unique_ptr<Writer> besideTheWork(std::unique_ptr<Writer> writer);

/// In kbit/s: those at which Vorbis aims at its lowest and highest quality; 0 where it has no figure.
std::pair<double, double> vorbisBitrates(const Format& format);

}  // namespace bandpress
