#pragma once

#include <memory>
#include <span>

#include "bandpress/io/output_file.h"

#include "io/codecs/bitrate.h"
#include "io/containers/wav_format.h"
#include "io/kinds/file_type.h"
#include "io/tags/revision.h"

namespace bandpress {

/// Puts interleaved samples into one type of file. A writer gets either floats or integers, which are already rounded
/// and fill the top bits. The memory of both reaches to the end of a whole vector.
class Writer : public Pinned {
 public:
  virtual void write(ConstRow samples) = 0;
  virtual void write(std::span<const std::int32_t> samples) = 0;
  virtual void finish() = 0;
};

std::unique_ptr<Writer> makeWavWriter(PendingFile& file, const Format& format, SampleCoding coding,
                                      const OutputOptions& options, Revision& revision);

struct EncoderSettings {
  const FileType& type;
  Encoding encoding;
  std::optional<Compression> compression;
};

/// For every type but WAV.
std::unique_ptr<Writer> makeEncoder(PendingFile& file, const Format& format, const EncoderSettings& settings,
                                    Revision& revision);

}  // namespace bandpress
