#include "io/kinds/file_type.h"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "bandpress/core/text.h"
#include "bandpress/io/output_file.h"

#include "io/containers/mpeg_frames.h"

namespace bandpress {

namespace {

constexpr std::array<FileType, 17> kTypes{{{".wav", SF_FORMAT_WAV},
                                           {".wave", SF_FORMAT_WAV},
                                           {".bwf", SF_FORMAT_WAV},
                                           {".rf64", SF_FORMAT_WAV},
                                           {".bw64", SF_FORMAT_WAV},
                                           {".amb", SF_FORMAT_WAV},
                                           {".flac", SF_FORMAT_FLAC},
                                           {".aiff", SF_FORMAT_AIFF},
                                           {".aif", SF_FORMAT_AIFF},
                                           {".aifc", SF_FORMAT_AIFF},
                                           {".caf", SF_FORMAT_CAF},
                                           {".w64", SF_FORMAT_W64},
                                           {".au", SF_FORMAT_AU},
                                           {".ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, "Vorbis"},
                                           {".oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS, "Vorbis"},
                                           {".opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, "Opus"},
                                           {".mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, "MP3"}}};

constexpr std::array<std::string_view, 5> kOnlyRead{".mp2", ".snd", ".sph", ".nist", ".voc"};

struct Names {
  FileKind kind;
  std::string_view extensions;
};

constexpr std::array<Names, 6> kOtherNames{
    {{FileKind::Audio, " .m4a .m4b .m4r .aac .wma .wv .ape .tta .mpc .mka .weba .ac3 .eac3 .dts .amr .spx .dsf .dff "},
     {FileKind::Video, " .mp4 .m4v .mov .mkv .webm .avi .wmv .flv .mpg .mpeg .m2ts .3gp .3g2 .ogv .mxf .vob "},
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

bool FileType::isWav() const { return code == SF_FORMAT_WAV; }
bool FileType::isOgg() const { return container() == SF_FORMAT_OGG; }
int FileType::container() const { return code & SF_FORMAT_TYPEMASK; }
bool FileType::holds(Encoding encoding) const { return code != SF_FORMAT_FLAC || encoding <= Encoding::Pcm24; }

int FileType::codeFor(Encoding encoding) const {
  if (isLossy()) return code;
  const std::array<int, 6> subtypes{code == SF_FORMAT_W64 ? SF_FORMAT_PCM_U8 : SF_FORMAT_PCM_S8,
                                    SF_FORMAT_PCM_16,
                                    SF_FORMAT_PCM_24,
                                    SF_FORMAT_PCM_32,
                                    SF_FORMAT_FLOAT,
                                    SF_FORMAT_DOUBLE};
  return code | subtypes.at(static_cast<std::size_t>(encoding));
}

const FileType& typeOfOutput(const std::filesystem::path& path, const InputFile* original) {
  if (const FileType* type = findType(path))
    return type->isOgg() && original != nullptr && original->info().codec == "Opus" ? *findType("a.opus") : *type;
  if (std::error_code ignored; path == "-" || std::filesystem::is_other(path, ignored)) return kTypes.front();
  std::string known;
  for (const FileType& type : kTypes) known.append(" ").append(type.extension);
  throw SettingsError{path.string() + ": the extension must name a type of audio file that can be written:" + known};
}

FileKind kindByName(const std::filesystem::path& path) {
  if (isAudioName(path)) return FileKind::Audio;
  for (const Names& names : kOtherNames)
    if (names.extensions.find(" " + extensionOf(path) + " ") != std::string_view::npos) return names.kind;
  return FileKind::Unknown;
}

bool isLossyOutput(const std::filesystem::path& path) { return typeOfOutput(path).isLossy(); }

Hertz nearestRate(const std::filesystem::path& path, Hertz wanted, const OutputOptions& options) {
  const FileType& type = typeOfOutput(path, options.original);
  if (type.lossyCodec == "Vorbis") return wanted > Hertz{200000.0} ? Hertz{192000.0} : wanted;
  if (!type.isLossy()) return wanted;
  std::vector<double> rates{8000.0, 12000.0, 16000.0, 24000.0, 48000.0};
  if (type.lossyCodec == "MP3") {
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

bool isWritableAudioName(const std::filesystem::path& path) { return findType(path) != nullptr; }

bool isAudioName(const std::filesystem::path& path) {
  return isWritableAudioName(path) || std::ranges::find(kOnlyRead, extensionOf(path)) != kOnlyRead.end();
}

}  // namespace bandpress
