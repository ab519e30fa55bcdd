#include <fcntl.h>

#include "bandpress/io/file_kind.h"
#include "bandpress/io/output_file.h"

#include "io/containers/signatures.h"
#include "io/kinds/file_type.h"
#include "io/system/program.h"

namespace bandpress {

namespace {

FileKind kindAt(const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return FileKind::Unknown;
  try {
    return kindOf(Descriptor{::open(path.c_str(), O_RDONLY | O_CLOEXEC), path.string(), "read"});
  } catch (const Error&) {
    return FileKind::Unknown;
  }
}

}  // namespace

Media mediaOf(const std::filesystem::path& path) {
  if (isAudioName(path)) return Media::Audio;
  const FileKind named = kindByName(path);
  if (named == FileKind::Audio) return findProgram("ffmpeg") ? Media::AudioThroughFfmpeg : Media::NeedsFfmpeg;
  const FileKind kind = named == FileKind::Video ? named : kindAt(path);
  if (kind == FileKind::Video) return Media::Video;
  return kind == FileKind::Audio ? Media::UnnamedAudio : Media::None;
}

std::string whyLeftOut(Media media) {
  if (media == Media::NeedsFfmpeg) return "this type of audio needs the ffmpeg program; install the package ffmpeg";
  if (media == Media::Video) return "a video is taken only when it is named";
  return media == Media::UnnamedAudio ? "audio without an audio extension is taken only when it is named" : "";
}

}  // namespace bandpress
