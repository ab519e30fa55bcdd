#include <fcntl.h>

#include "bandpress/io/file_kind.h"
#include "bandpress/io/output_file.h"

#include "io/containers/probe.h"
#include "io/containers/signatures.h"
#include "io/kinds/file_type.h"

namespace bandpress {

namespace {

/// A container for videos that holds none is audio.
FileKind kindAt(const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return FileKind::Unknown;
  try {
    const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC), path.string(), "read"};
    const FileKind kind = kindOf(file);
    FfmpegCall::Ending ending;
    const std::optional<Probe> probe = kind == FileKind::Video && hasFfmpeg() ? probeOf(file, ending) : std::nullopt;
    return probe && !probe->startOfPicture() && !probe->all(ProbedStream::Kind::Sound).empty() ? FileKind::Audio : kind;
  } catch (const Error&) {
    return FileKind::Unknown;
  }
}

}  // namespace

Media mediaOf(const std::filesystem::path& path) {
  if (isAudioName(path)) return Media::Audio;
  const FileKind named = kindByName(path);
  if (named == FileKind::Audio) return hasFfmpeg() ? Media::AudioThroughFfmpeg : Media::NeedsFfmpeg;
  const FileKind kind = kindAt(path);
  if (named == FileKind::Video)
    return kind == FileKind::Audio && hasFfmpeg() ? Media::AudioThroughFfmpeg : Media::Video;
  if (kind == FileKind::Video) return Media::Video;
  return kind == FileKind::Audio ? Media::UnnamedAudio : Media::None;
}

std::string whyLeftOut(Media media) {
  if (media == Media::NeedsFfmpeg) return std::string{"this type of audio "} + kNeedsFfmpeg;
  if (media == Media::Video) return "a video is taken only when it is named, or with --videos";
  return media == Media::UnnamedAudio ? "audio without an audio extension is taken only when it is named" : "";
}

}  // namespace bandpress
