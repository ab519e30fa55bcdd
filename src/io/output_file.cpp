#include "bandpress/io/output_file.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/pcm.h"

#include <fmt/format.h>
#include "core/speakers.h"
#include "io/codecs/channel_order.h"
#include "io/codecs/raw_source.h"
#include "io/codecs/writer.h"
#include "io/containers/contents.h"
#include "io/containers/ogg_pages.h"
#include "io/format_limits.h"

namespace bandpress {

namespace {

SampleCoding codingOf(Encoding encoding) {
  constexpr std::array<std::size_t, 6> kWidths{1, 2, 3, 4, 4, 8};
  return {kWidths.at(static_cast<std::size_t>(encoding)), encoding >= Encoding::Float32};
}

Noise noiseFor(Dither dither, SampleCoding coding) {
  if (dither == Dither::Tpdf) return Noise::Tpdf;
  return dither == Dither::Auto && coding.width <= 2 ? Noise::TpdfExceptInSilence : Noise::None;
}

double roundingErrorOf(SampleCoding coding, Noise noise) {
  return coding.isFloat ? 0.0 : std::ldexp(noise == Noise::None ? 0.5 : 1.5, 1 - static_cast<int>(8 * coding.width));
}

/// Where the extension does not show that the codec changes.
void warnOfCodec(const std::string& name, const FileType& type, const InputFile::Contents& original,
                 Warnings& warnings) {
  const ProbedStream* stream = original.probed ? &original.probed->stream() : nullptr;
  if (type.coder == FileType::Coder::Remux && stream != nullptr && !type.track->continues(*stream))
    warnings.add(fmt::format(
        "{}: its sound is written as {}, because FFmpeg cannot write this {} there", name, type.track->title,
        stream->profile.empty() || stream->profile == "LC" ? original.info.codec : stream->profile));
  const bool wasAlac = type.coder == FileType::Coder::Ffmpeg && original.info.codec == "ALAC";
  if (wasAlac || (type.isOgg() && readOggHeaders(*original.file).isFlac()))
    warnings.add(fmt::format("{}: is written as {}, which is lossy, where the input is {}", name, type.lossyCodec,
                             wasAlac ? "ALAC" : "FLAC"));
}

/// A video is its original with new sound.
void checkVideo(const std::string& name, const OutputOptions& options) {
  if (options.original == nullptr || !options.original->contents().probed)
    throw SettingsError{name +
                        ": this type of file cannot hold sound alone; it is written only from a video. For AAC write "
                        ".m4a, and for Opus .opus"};
  if (options.firstFrame)
    throw SettingsError{
        name + ": a video is copied whole; leave out --start and --duration, or write the sound alone, as .wav"};
}

Encoding chooseEncoding(const std::string& name, const FileType& type, const OutputOptions& options,
                        Warnings& warnings) {
  if (type.isLossy()) {
    if (options.encoding) warnings.add(name + ": --encoding does not apply to " + std::string{type.lossyCodec});
    return Encoding::Float32;
  }
  if (options.encoding) {
    if (type.holds(*options.encoding)) return *options.encoding;
    throw SettingsError{name + ": this type of file cannot hold " + nameOf(*options.encoding) +
                        "; choose --encoding pcm24, or write .wav"};
  }
  const Encoding wanted = options.original != nullptr ? options.original->contents().lossless : Encoding::Float32;
  const Encoding encoding = type.holds(wanted) ? wanted : Encoding::Pcm24;
  // Floats hold all that a lossy codec gives, and of a video's codec there is another warning.
  const bool isPlain =
      options.original == nullptr ||
      (encoding == wanted &&
       (type.track != nullptr || (encoding == Encoding::Float32 && options.original->info().bitrate > 0.0)));
  if (!isPlain && options.original->info().codec != nameOf(encoding))
    warnings.add(name + ": is written as " + nameOf(encoding) + ", where the input is " +
                 options.original->info().codec);
  return encoding;
}

class TrialFile final : public PendingFile {
 public:
  explicit TrialFile(const std::string& name) : file_{namelessFile(name)} {}

  void append(std::string_view bytes) override { file_->append(bytes); }
  [[nodiscard]] bool isStream() const override { return false; }
  [[nodiscard]] const Descriptor& descriptor() const override { return *file_; }

  Warnings unheard;

 private:
  std::unique_ptr<Descriptor> file_;
};

/// Gives each of a file's channels back to the row that it came from.
class Restored final : public Source {
 public:
  Restored(std::unique_ptr<Source> source, std::vector<std::size_t> rows)
      : source_{std::move(source)}, rows_{std::move(rows)}, tile_{rows_.size(), tileFrames(rows_.size())} {}

  std::size_t read(Block block) override {
    expectRows(block, rows_.size());
    std::size_t done = 0;
    while (done < block.frames()) {
      const Block tile = tile_.block().frames(0, std::min(tile_.block().frames(), block.frames() - done));
      const std::size_t count = source_->read(tile);
      for (std::size_t channel = 0; channel < rows_.size(); ++channel)
        copy(tile.rows(channel, 1).frames(0, count), block.rows(rows_[channel], 1).frames(done, count));
      done += count;
      if (count < tile.frames()) break;
    }
    return done;
  }

 private:
  std::unique_ptr<Source> source_;
  std::vector<std::size_t> rows_;
  Buffer tile_;
};

/// Gathers blocks into interleaved tiles, and rounds those for a writer of integers.
class TiledOutput final : public OutputFile {
 public:
  struct Settings {
    PendingFile& file;
    std::string codec;
    std::size_t channels;
    ChannelLayout layout;  ///< as given
    std::vector<std::size_t> sources;
    SampleCoding coding;
    Noise noise;
    std::size_t track;  ///< as InputChoice has it
    std::unique_ptr<Descriptor>
        draft;  ///< is written in the place of a stream, because encoders go back to their headers
    std::unique_ptr<TrialFile> trial;  ///< owns `file`, unless a destination does
    std::function<void(FrameCount)> progress;
  };

  TiledOutput(Settings settings, std::unique_ptr<Writer> writer, Warnings& warnings)
      : settings_{std::move(settings)},
        writer_{std::move(writer)},
        warnings_{warnings},
        tileFrames_{tileFrames(settings_.channels)},
        samples_{1, tileFrames_ * settings_.channels},
        integers_(settings_.coding.isFloat ? 0 : samples_[0].size()) {
    if (!settings_.sources.empty()) reordered_ = Buffer{settings_.channels, tileFrames_};
  }

  void write(ConstBlock block) override {
    expectRows(block, settings_.channels);
    for (std::size_t done = 0; done < block.frames();) {
      const std::size_t count = std::min(block.frames() - done, tileFrames_ - filled_);
      interleave(inFileOrder(block.frames(done, count)), &samples_[0][filled_ * settings_.channels]);
      done += count;
      filled_ += count;
      if (filled_ == tileFrames_) flush();
    }
    frames_ += static_cast<FrameCount>(block.frames());
    if (settings_.progress && !writer_->encodesAtEnd()) settings_.progress(frames_);
  }

  void finish() override {
    if (filled_ > 0) flush();
    writer_->finish();
    if (settings_.draft) settings_.file.descriptor().append(*settings_.draft, {0, settings_.draft->size()});
    if (clipped_ == 0) return;
    warnings_.add(settings_.file.descriptor().name() + ": " + std::to_string(clipped_) +
                  (clipped_ == 1 ? " sample was" : " samples were") +
                  " clipped; lower output.gain_db, set output.ceiling_dbtp, or use --encoding float32");
  }

  [[nodiscard]] std::string codec() const override { return settings_.codec; }
  [[nodiscard]] std::size_t clippedSamples() const override { return clipped_; }
  [[nodiscard]] double roundingError() const override { return roundingErrorOf(settings_.coding, settings_.noise); }
  void close() override { settings_.file.close(); }

  [[nodiscard]] bool canReadBack() const override { return !settings_.file.isStream(); }
  [[nodiscard]] InputFile readBack(Warnings& warnings) const override {
    if (!canReadBack()) return OutputFile::readBack(warnings);
    const Descriptor& file = settings_.file.descriptor();
    return readAudioFile({std::make_shared<Descriptor>(duplicate(file.number()), file.name(), "read")}, warnings,
                         {settings_.track});
  }
  [[nodiscard]] Recording decoded(Warnings& warnings) const override {
    Recording recording = readBack(warnings).recording();
    recording.format.layout = settings_.layout;
    if (settings_.sources.empty()) return recording;
    return {recording.format,
            [open = recording.open, rows = settings_.sources] { return std::make_unique<Restored>(open(), rows); }};
  }

 private:
  [[nodiscard]] int bits() const { return static_cast<int>(8 * settings_.coding.width); }

  ConstBlock inFileOrder(ConstBlock block) {
    if (settings_.sources.empty()) return block;
    for (std::size_t row = 0; row < block.rows(); ++row)
      copy(block.rows(settings_.sources[row], 1), reordered_.block().rows(row, 1));
    return reordered_.block().frames(0, block.frames());
  }

  void flush() {
    const std::size_t count = filled_ * settings_.channels;
    filled_ = 0;
    if (settings_.coding.isFloat) return writer_->write(ConstRow{samples_[0].first(count)});
    const Row vectors = samples_[0].first(roundUp(count, kVectorFrames));
    std::ranges::fill(vectors.subspan(count), 0.0F);
    clipped_ += quantize(vectors, {bits(), settings_.noise, position_}, integers_.data());
    position_ += count;
    writer_->write(std::span<const std::int32_t>{integers_}.first(count));
  }

  Settings settings_;
  std::unique_ptr<Writer> writer_;
  Warnings& warnings_;
  std::size_t tileFrames_;
  Buffer samples_;
  std::vector<std::int32_t> integers_;
  Buffer reordered_;
  std::size_t filled_ = 0;
  FrameCount frames_ = 0;
  std::uint64_t position_ = 0;
  std::size_t clipped_ = 0;
};

std::unique_ptr<Writer> makeEncoder(const EncoderSettings& settings) {
  switch (settings.type.coder) {
    case FileType::Coder::Sndfile: return makeSndfileWriter(settings);
    case FileType::Coder::Vorbis: return makeVorbisWriter(settings);
    case FileType::Coder::Opus: return makeOpusWriter(settings);
    case FileType::Coder::Mp3: return makeMp3Writer(settings);
    default: return makeFfmpegWriter(settings);
  }
}

FileType typeFor(const std::filesystem::path& path, const Format& format, const OutputOptions& options) {
  const FileType type = typeOfOutput(path, options.original, maskOf(speakersOf(format)));
  if (type.coder == FileType::Coder::Remux) checkVideo(path.string(), options);
  return type;
}

std::unique_ptr<OutputFile> startOutput(PendingFile& file, const FileType& type, const Format& format,
                                        const OutputOptions& options, Warnings& warnings,
                                        std::unique_ptr<TrialFile> trial) {
  const std::string& name = file.descriptor().name();
  checkLimits(name, format);
  if (options.original != nullptr) warnOfCodec(name, type, options.original->contents(), warnings);
  const Encoding encoding = chooseEncoding(name, type, options, warnings);
  const SampleCoding coding = codingOf(encoding);
  const ChannelOrder order = channelOrder(format, type, name, warnings);
  const Format stored{format.rate, format.channels, order.layout};
  const std::optional<Bitrate> bitrate = chooseBitrate(type, stored, options, name, warnings);
  Revision revision{trial ? OutputOptions{} : options, format};
  const ProbedTrack* replaced = type.coder == FileType::Coder::Remux && options.original != nullptr
                                    ? options.original->contents().probed.get()
                                    : nullptr;
  const std::size_t track = replaced != nullptr && !trial ? replaced->number : 0;
  auto draft = file.isStream() && !type.isWav() ? namelessFile(name) : nullptr;
  auto writer = type.isWav()
                    ? makeWavWriter(file, stored, coding, options, revision)
                    : makeEncoder({draft ? *draft : file.descriptor(), type, stored, encoding, bitrate, revision,
                                   warnings, replaced, options.threads, options.ceiling, options.progress});
  revision.report(name, warnings);
  const std::string codec = type.isLossy() ? std::string{type.lossyCodec} : nameOf(encoding);
  return std::make_unique<TiledOutput>(TiledOutput::Settings{file, codec, format.channels, format.layout, order.sources,
                                                             coding, noiseFor(options.dither, coding), track,
                                                             std::move(draft), std::move(trial), options.progress},
                                       std::move(writer), warnings);
}

}  // namespace

InputFile OutputFile::readBack(Warnings& /*warnings*/) const {
  throw Error{"audio that went to a pipe or a device cannot be read back"};
}

std::unique_ptr<OutputFile> createOutput(Destination& destination, const std::filesystem::path& path,
                                         const Format& format, const OutputOptions& options, Warnings& warnings) {
  const FileType type = typeFor(path, format, options);
  PendingFile& file =
      destination.reserve(path, type.coder == FileType::Coder::Remux ? FileKind::Video : FileKind::Audio);
  if (::isatty(file.descriptor().number()) != 0)
    throw Error{file.descriptor().name() + ": is a terminal; name a file, or pipe the audio on"};
  return startOutput(file, type, format, options, warnings, nullptr);
}

double roundingErrorOf(const std::filesystem::path& path, const OutputOptions& options) {
  Warnings unheard;
  const SampleCoding coding =
      codingOf(chooseEncoding(path.string(), typeOfOutput(path, options.original), options, unheard));
  return roundingErrorOf(coding, noiseFor(options.dither, coding));
}

std::unique_ptr<OutputFile> createTrial(const std::filesystem::path& path, const Format& format,
                                        const OutputOptions& options) {
  auto owned = std::make_unique<TrialFile>("the trial of " + path.string() + " (in TMPDIR)");
  TrialFile& trial = *owned;
  return startOutput(trial, typeFor(path, format, options), format, options, trial.unheard, std::move(owned));
}

}  // namespace bandpress
