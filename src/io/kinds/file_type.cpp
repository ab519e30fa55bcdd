#include "io/kinds/file_type.h"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "bandpress/core/text.h"
#include "bandpress/io/output_file.h"

#include "io/containers/contents.h"
#include "io/containers/mpeg_frames.h"

namespace bandpress {

namespace {

using Coder = FileType::Coder;

constexpr auto kTypes = std::to_array<FileType>({{".wav", Coder::Wav},
                                                 {".wave", Coder::Wav},
                                                 {".bwf", Coder::Wav},
                                                 {".rf64", Coder::Wav},
                                                 {".bw64", Coder::Wav},
                                                 {".amb", Coder::Wav},
                                                 {".flac", Coder::Sndfile, SF_FORMAT_FLAC},
                                                 {".aiff", Coder::Sndfile, SF_FORMAT_AIFF},
                                                 {".aif", Coder::Sndfile, SF_FORMAT_AIFF},
                                                 {".aifc", Coder::Sndfile, SF_FORMAT_AIFF},
                                                 {".caf", Coder::Sndfile, SF_FORMAT_CAF},
                                                 {".w64", Coder::Sndfile, SF_FORMAT_W64},
                                                 {".au", Coder::Sndfile, SF_FORMAT_AU},
                                                 {".ogg", Coder::Vorbis, 0, "Vorbis"},
                                                 {".oga", Coder::Vorbis, 0, "Vorbis"},
                                                 {".opus", Coder::Opus, 0, "Opus"},
                                                 {".mp3", Coder::Mp3, 0, "MP3"},
                                                 {".m4a", Coder::Ffmpeg, 0, "", "ipod"},
                                                 {".m4b", Coder::Ffmpeg, 0, "", "ipod"},
                                                 {".mp4", Coder::Remux, 0, "", "mp4"},
                                                 {".m4v", Coder::Remux, 0, "", "mp4"},
                                                 {".mov", Coder::Remux, 0, "", "mov"},
                                                 {".mkv", Coder::Remux, 0, "", "matroska"},
                                                 {".webm", Coder::Remux, 0, "", "webm"}});

constexpr std::array<std::string_view, 5> kOnlyRead{".mp2", ".snd", ".sph", ".nist", ".voc"};

struct Names {
  FileKind kind;
  std::string_view extensions;
};

constexpr std::array<Names, 6> kOtherNames{
    {{FileKind::Audio, " .m4a .m4b .m4r .aac .wma .wv .ape .tta .mpc .mka .weba .ac3 .eac3 .dts .amr .spx .dsf .dff "},
     {FileKind::Video, " .mp4 .m4v .mov .mkv .webm .avi .wmv .flv .mpg .mpeg .m2ts .mts .3gp .3g2 .ogv .mxf .vob "},
     {FileKind::Page, " .html .htm "},
     {FileKind::Plot, " .svg "},
     {FileKind::JsonText, " .json "},
     {FileKind::Text, " .txt .csv .tsv .js "}}};

std::string extensionOf(const std::filesystem::path& path) { return lowerCase(path.extension().string()); }

const FileType* findType(const std::filesystem::path& path) {
  const auto type = std::ranges::find(kTypes, extensionOf(path), &FileType::extension);
  return type == kTypes.end() ? nullptr : &*type;
}

}  // namespace

bool FileType::holds(Encoding encoding) const {
  if (track != nullptr) return track->name == "pcm" || encoding == Encoding::Pcm16 || encoding == Encoding::Pcm24;
  return container != SF_FORMAT_FLAC || encoding <= Encoding::Pcm24;
}

int FileType::codeFor(Encoding encoding) const {
  const std::array<int, 6> subtypes{container == SF_FORMAT_W64 ? SF_FORMAT_PCM_U8 : SF_FORMAT_PCM_S8,
                                    SF_FORMAT_PCM_16,
                                    SF_FORMAT_PCM_24,
                                    SF_FORMAT_PCM_32,
                                    SF_FORMAT_FLOAT,
                                    SF_FORMAT_DOUBLE};
  return container | subtypes.at(static_cast<std::size_t>(encoding));
}

FileType typeOfOutput(const std::filesystem::path& path, const InputFile* original, std::uint32_t mask) {
  const FileType* found = findType(path);
  if (found == nullptr) {
    if (std::error_code ignored; path == "-" || std::filesystem::is_other(path, ignored)) return kTypes.front();
    std::string known;
    for (const FileType& type : kTypes) known.append(" ").append(type.extension);
    throw SettingsError{path.string() +
                        ": the extension must name a type of audio file or video that can be written:" + known};
  }
  FileType type =
      found->isOgg() && original != nullptr && original->info().codec == "Opus" ? *findType("a.opus") : *found;
  if (type.muxer.empty()) return type;
  const ProbedTrack* probed = original != nullptr ? original->contents().probed.get() : nullptr;
  type.track = &trackCodecFor(type.muxer, probed != nullptr ? &probed->stream() : nullptr, mask);
  if (type.track->isLossy()) type.lossyCodec = type.track->title;
  return type;
}

FileKind kindByName(const std::filesystem::path& path) {
  if (isAudioName(path)) return FileKind::Audio;
  for (const Names& names : kOtherNames)
    if (names.extensions.find(" " + extensionOf(path) + " ") != std::string_view::npos) return names.kind;
  return FileKind::Unknown;
}

bool isLossyOutput(const std::filesystem::path& path) { return isLossyOutput(path, {}); }

bool isLossyOutput(const std::filesystem::path& path, const OutputOptions& options) {
  return typeOfOutput(path, options.original).isLossy();
}

Hertz nearestRate(const std::filesystem::path& path, Hertz wanted, const OutputOptions& options) {
  const FileType type = typeOfOutput(path, options.original);
  if (type.coder == Coder::Vorbis) return wanted > Hertz{200000.0} ? Hertz{192000.0} : wanted;
  if (!type.isLossy()) return wanted;
  std::vector<double> rates =
      type.track != nullptr ? type.track->rates : std::vector{8000.0, 12000.0, 16000.0, 24000.0, 48000.0};
  if (type.coder == Coder::Mp3) {
    rates = {8000.0, 11025.0, 12000.0, 16000.0, 22050.0, 24000.0, 32000.0, 44100.0, 48000.0};
    // Low rates have low bitrates only.
    while (rates.front() < 32000.0 && mp3Bitrates(Hertz{rates.front()}).back() < options.bitrate.value_or(0.0))
      rates.erase(rates.begin());
    const bool isHeld = std::ranges::find(rates, wanted.value) != rates.end();
    if (!isHeld && std::fmod(wanted.value, 11025.0) == 0.0) return Hertz{44100.0};
  }
  // The next rate up loses no treble.
  return Hertz{*std::lower_bound(rates.begin(), rates.end() - 1, wanted.value)};
}

bool isWritableAudioName(const std::filesystem::path& path) {
  return findType(path) != nullptr && !isWritableVideoName(path);
}

bool isWritableVideoName(const std::filesystem::path& path) {
  const FileType* type = findType(path);
  return type != nullptr && type->coder == Coder::Remux;
}

bool isAudioName(const std::filesystem::path& path) {
  const FileType* type = findType(path);
  return type != nullptr ? type->muxer.empty() : std::ranges::find(kOnlyRead, extensionOf(path)) != kOnlyRead.end();
}

}  // namespace bandpress
