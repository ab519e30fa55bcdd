#include "io/codecs/ffmpeg.h"

#include "bandpress/core/text.h"

#include "core/speakers.h"
#include "io/codecs/ffmpeg_log.h"
#include "io/containers/signatures.h"
#include "io/system/program.h"

namespace bandpress {

namespace {

constexpr std::size_t kMostLogBytes = std::size_t{1} << 20U;

/// Containers that hold their own audio. Playlists and scripts, which name other files and hosts, are not among them.
constexpr std::string_view kContainers =
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mpc,mpc8,mpeg,mpegts,mxf,ogg,rm,"
    "shn,tak,truehd,tta,voc,w64,wav,wv";

/// The input is the file that we have open, so its name never reaches ffmpeg. The audio goes to descriptor 1, the log
/// to 2, and tags and chapters to 3.
std::vector<std::string> arguments() {
  return split("-nostdin -hide_banner -nostats -loglevel level+info -protocol_whitelist file -format_whitelist " +
                   std::string{kContainers} +
                   " -guess_layout_max 0 -i file:/dev/fd/0"
                   " -map 0:a:0 -map_metadata -1 -map_chapters -1 -c:a pcm_f32le -f wav pipe:1"
                   " -fflags +bitexact -f ffmetadata pipe:3",
               ' ');
}

}  // namespace

void prepareThroughFfmpeg(InputFile::Contents& contents, const UnknownCoding& refusal, Warnings& warnings) {
  const Descriptor& file = *contents.file;
  const std::string& name = file.name();
  const FileKind kind = kindOf(file);
  const bool isMedia = kind == FileKind::Audio || kind == FileKind::Video;
  if (!isMedia && kind != FileKind::Unknown)
    throw Error{name + ": is not audio that can be read (it holds " + std::string{describeKind(kind)} + ")"};
  const std::optional<std::string> program = findProgram("ffmpeg");
  if (!program) {
    throw Error{std::string{refusal.what()} +
                "; AAC, ALAC, WMA, video and more are read through the ffmpeg program: install the package ffmpeg"};
  }

  const std::shared_ptr audio = namelessFile(name);
  const auto logFile = namelessFile(name);
  const auto tagFile = namelessFile(name);
  const bool succeeded = runToEnd(*program, arguments(), {&file, audio.get(), logFile.get(), tagFile.get()});
  const FfmpegLog log = parseFfmpegLog(logFile->slice(0, kMostLogBytes));
  if (log.lacksRoom)
    throw Error{name + ": there is no room to decode it into a temporary file (TMPDIR chooses the folder)"};
  if (!log.container.empty() && log.audioStreams == 0) throw Error{name + ": has no sound"};
  if (!succeeded || audio->size() == 0) {
    if (!isMedia && log.container.empty()) throw refusal;
    // Of WAV we know the codec.
    throw Error{(contents.riff ? refusal.what() : name + ": is not audio that can be read") +
                " (ffmpeg: " + (log.firstError.empty() ? "it stopped without a reason" : log.firstError) + ")"};
  }
  if (!log.firstError.empty())
    warnings.add(name + ": is damaged or cut off; what can be decoded is read (ffmpeg: " + log.firstError + ")");
  if (log.audioStreams > 1)
    warnings.add(name + ": holds " + std::to_string(log.audioStreams) + " audio tracks; only the first is read");

  Warnings unheard;  // plain float audio is read without them
  const InputFile decoded = readAudioFile(audio, true, unheard);
  Format format = decoded.info().format;
  if (isPlainMask(format.layout.mask, format.channels)) format.layout.mask = 0;
  contents.info = {format, decoded.info().frames, log.container, log.codec, log.bitrate};
  contents.exactLength = true;
  contents.lossless = log.lossless;
  contents.open = decoded.contents().open;
  contents.ffmetadata = tagFile->slice(0, std::min<std::uint64_t>(tagFile->size(), kMostLogBytes));
  contents.hasAttachedPicture = log.hasPicture;
}

}  // namespace bandpress
