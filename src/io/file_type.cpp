#include "io/file_type.h"

#include <sndfile.h>

#include <algorithm>
#include <array>

#include "bandpress/core/text.h"
#include "bandpress/io/output_file.h"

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

std::string extensionOf(const std::filesystem::path& path) { return lowerCase(path.extension().string()); }

const FileType* findType(const std::filesystem::path& path) {
  const auto type = std::ranges::find(kTypes, extensionOf(path), &FileType::extension);
  return type == kTypes.end() ? nullptr : &*type;
}

}  // namespace

bool FileType::isWav() const { return code == SF_FORMAT_WAV; }
bool FileType::isOgg() const { return (code & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG; }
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

const FileType& typeOfOutput(const std::filesystem::path& path) {
  if (const FileType* type = findType(path)) return *type;
  if (std::error_code ignored; path == "-" || std::filesystem::is_other(path, ignored)) return kTypes.front();
  std::string known;
  for (const FileType& type : kTypes) known.append(" ").append(type.extension);
  throw SettingsError{path.string() + ": the extension must name a type of audio file that can be written:" + known};
}

bool isWritableAudioName(const std::filesystem::path& path) { return findType(path) != nullptr; }

bool isAudioName(const std::filesystem::path& path) {
  return isWritableAudioName(path) || std::ranges::find(kOnlyRead, extensionOf(path)) != kOnlyRead.end();
}

}  // namespace bandpress
