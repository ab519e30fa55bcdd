#include "io/system/ffmpeg_call.h"

#include <algorithm>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

#include "io/system/program.h"

namespace bandpress {

namespace {

/// Playlists and scripts, which name other files and hosts, are not among them.
constexpr const char* kContainers =
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mpc,mpc8,mpeg,mpegts,mxf,ogg,rm,"
    "shn,tak,truehd,tta,voc,w64,wav,wv";

/// Without the "[aac @ 0x55d0] " and "file:/dev/fd/3: " that mean nothing to a user.
std::string plainError(std::string_view line) {
  while (line.starts_with('[') && line.find("] ") != std::string_view::npos) line.remove_prefix(line.find("] ") + 2);
  if (line.starts_with("file:/dev/fd/") && line.find(": ") != std::string_view::npos)
    line.remove_prefix(line.find(": ") + 2);
  return std::string{trimmed(line)};
}

}  // namespace

bool hasFfmpeg() { return findProgram("ffmpeg") && findProgram("ffprobe"); }

std::string FfmpegCall::Ending::reason() const {
  return " (ffmpeg: " + (firstError.empty() ? "it stopped without a reason" : firstError) + ")";
}

void FfmpegCall::Ending::refuseWriting(const std::string& name) const {
  throw Error{name + ": cannot write" + (lacksRoom ? ": there is no room" : "") + reason()};
}

FfmpegCall::FfmpegCall(std::string program, const std::string& name) : program_{std::move(program)} {
  for (int stream = 0; stream < 2; ++stream) own_.push_back(namelessFile(name));
  files_ = {own_[0].get(), own_[0].get(), own_[1].get()};
  add("-loglevel error");
  if (program_ == "ffmpeg") add("-nostdin -y");
}

FfmpegCall& FfmpegCall::add(std::string_view words) {
  for (std::string& word : split(words, ' '))
    if (!word.empty()) words_.push_back(std::move(word));
  return *this;
}

FfmpegCall& FfmpegCall::add(std::string option, std::string value) {
  words_.push_back(std::move(option));
  words_.push_back(std::move(value));
  return *this;
}

FfmpegCall& FfmpegCall::readMedia(const Descriptor& file) {
  return add("-protocol_whitelist file -format_whitelist").add(kContainers).add("-i", nameFor(file));
}

FfmpegCall& FfmpegCall::read(const Descriptor& file, const std::string& format) {
  return add("-f", format).add("-i", nameFor(file));
}

FfmpegCall& FfmpegCall::write(const Descriptor& file, std::string_view format) {
  return add("-f").add(format).add(nameFor(file));
}

std::string FfmpegCall::nameFor(const Descriptor& file) {
  files_.push_back(&file);
  return "file:/dev/fd/" + std::to_string(files_.size() - 1);
}

const Descriptor& FfmpegCall::holding(std::string_view bytes) {
  own_.push_back(namelessFile(printed().name()));
  own_.back()->append(bytes);
  return *own_.back();
}

void FfmpegCall::follow(std::function<void(Seconds)> progress) {
  const Descriptor& report = holding("");
  add("-progress", nameFor(report));
  look_ = [&report, progress = std::move(progress)] {
    constexpr std::uint64_t kReportBytes = 512;
    constexpr std::string_view kKey = "out_time_us=";
    const std::string text = report.slice(report.size() - std::min(report.size(), kReportBytes), kReportBytes);
    const std::size_t at = text.rfind(kKey);
    if (at == std::string::npos) return;
    const std::string value = text.substr(at + kKey.size());
    progress({std::max(0.0, parseNumber(value.substr(0, value.find('\n'))).value_or(0.0) / 1e6)});
  };
}

FfmpegCall::Ending FfmpegCall::run() {
  constexpr std::uint64_t kReadBytes = 65536;
  const std::optional<std::string> program = findProgram(program_);
  if (!program) throw Error{printed().name() + ": this type of file " + kNeedsFfmpeg};
  Ending ending{runToEnd(*program, words_, files_, look_)};
  const Descriptor& log = *own_[1];
  const std::string start = log.slice(0, kReadBytes);
  ending.firstError = plainError(std::string_view{start}.substr(0, start.find('\n')));
  // FFmpeg 5 reports success although it could not write the end of a file.
  const std::string end = log.slice(log.size() - std::min(log.size(), kReadBytes), kReadBytes);
  for (const char* cause : {": No space left on device", ": File too large", ": Disk quota exceeded"})
    ending.lacksRoom = ending.lacksRoom || end.find(cause) != std::string::npos;
  if (ending.lacksRoom || end.find("Error writing trailer") != std::string::npos) ending.succeeded = false;
  return ending;
}

}  // namespace bandpress
