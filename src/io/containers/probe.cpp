#include "io/containers/probe.h"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "bandpress/core/text.h"

#include "io/text/unicode.h"

namespace bandpress {

namespace {

using Node = nlohmann::json;

const Node& partOf(const Node& node, const char* key) {
  static const Node kNothing;
  return node.contains(key) ? node[key] : kNothing;
}

std::string textIn(const Node& node, const char* key) {
  const Node& part = partOf(node, key);
  return part.is_string() ? part.get<std::string>() : "";
}

/// ffprobe writes most numbers as text.
std::optional<double> numberIn(const Node& node, const char* key) {
  constexpr double kLargest = 1e12;
  const Node& part = partOf(node, key);
  const std::optional<double> number = part.is_number() ? part.get<double>() : parseNumber(textIn(node, key));
  return number && std::abs(*number) < kLargest ? number : std::nullopt;
}

std::optional<Seconds> timeIn(const Node& node, const char* key) {
  const std::optional<double> number = numberIn(node, key);
  return number ? std::optional{Seconds{*number}} : std::nullopt;
}

ProbedTags probedTagsIn(const Node& node) {
  ProbedTags tags;
  for (const auto& item : partOf(node, "tags").items())
    if (item.value().is_string()) tags[upperCase(item.key())] = item.value().get<std::string>();
  return tags;
}

Encoding decodedEncoding(const Node& stream) {
  const std::string format = textIn(stream, "sample_fmt");
  if (format.starts_with("u8")) return Encoding::Pcm8;
  if (format.starts_with("s16")) return Encoding::Pcm16;
  if (!format.starts_with("s32")) return Encoding::Float32;
  return numberIn(stream, "bits_per_raw_sample").value_or(32.0) <= 24.0 ? Encoding::Pcm24 : Encoding::Pcm32;
}

ProbedStream streamIn(const Node& node, std::size_t index) {
  using enum ProbedStream::Kind;
  static const std::map<std::string, ProbedStream::Kind> kKinds{
      {"audio", Sound}, {"video", Picture}, {"subtitle", Subtitles}, {"attachment", Attachment}};
  const auto kind = kKinds.find(textIn(node, "codec_type"));
  ProbedStream stream{.index = index,
                      .kind = kind == kKinds.end() ? Data : kind->second,
                      .codec = textIn(node, "codec_name"),
                      .profile = textIn(node, "profile"),
                      .fourLetters = textIn(node, "codec_tag_string"),
                      .start = timeIn(node, "start_time"),
                      .duration = timeIn(node, "duration"),
                      .tags = probedTagsIn(node),
                      .bitrate = numberIn(node, "bit_rate").value_or(0.0) / 1000.0,
                      .lossless = decodedEncoding(node),
                      .priming = std::llround(numberIn(node, "initial_padding").value_or(0.0))};
  for (const auto& item : partOf(node, "disposition").items())
    if (item.value() == 1) stream.dispositions.push_back(item.key());
  if (std::ranges::count(stream.dispositions, "attached_pic") > 0) stream.kind = Cover;
  return stream;
}

std::string properName(std::string_view name) {
  if (name.starts_with("wma")) return "WMA";
  constexpr std::array<std::pair<std::string_view, const char*>, 8> kNames{{{"mov", "MP4"},
                                                                            {"matroska", "Matroska"},
                                                                            {"wv", "WavPack"},
                                                                            {"wavpack", "WavPack"},
                                                                            {"opus", "Opus"},
                                                                            {"vorbis", "Vorbis"},
                                                                            {"ac3", "AC-3"},
                                                                            {"eac3", "E-AC-3"}}};
  for (const auto& [given, proper] : kNames)
    if (name == given) return proper;
  return upperCase(name);
}

}  // namespace

bool ProbedStream::isLossless() const {
  return isOneOf(codec, "flac alac wavpack ape tta tak wmalossless mlp truehd shorten") || codec.starts_with("pcm_") ||
         codec.starts_with("dsd_") || profile.starts_with("DTS-HD MA");
}

std::string ProbedStream::codecName() const {
  return codec == "flac" || codec.starts_with("pcm_") ? nameOf(lossless) : properName(codec);
}

std::vector<const ProbedStream*> Probe::all(ProbedStream::Kind kind) const {
  std::vector<const ProbedStream*> found;
  for (const ProbedStream& stream : streams)
    if (stream.kind == kind) found.push_back(&stream);
  return found;
}

std::optional<Seconds> Probe::startOfPicture() const {
  const std::vector<const ProbedStream*> pictures = all(ProbedStream::Kind::Picture);
  return pictures.empty() ? std::nullopt : std::optional{pictures.front()->start.value_or(start)};
}

std::string Probe::containerName() const { return properName(container); }

std::optional<Probe> parseProbe(std::string_view json) {
  std::string text;
  // Each tag has a line, and an encoding, of its own.
  for (const std::string& line : split(json, '\n')) text += isUtf8(line) ? line : asUtf8(line);
  const Node top = Node::parse(text, nullptr, false);
  const Node& format = partOf(top, "format");
  const std::string names = textIn(format, "format_name");
  if (names.empty()) return {};
  Probe probe{.container = names.substr(0, names.find(',')),
              .start = timeIn(format, "start_time").value_or(Seconds{}),
              .tags = probedTagsIn(format)};
  for (const Node& stream : partOf(top, "streams")) probe.streams.push_back(streamIn(stream, probe.streams.size()));
  for (const Node& chapter : partOf(top, "chapters"))
    probe.chapters.push_back({timeIn(chapter, "start_time").value_or(Seconds{}),
                              timeIn(chapter, "end_time").value_or(Seconds{}), probedTagsIn(chapter)["TITLE"]});
  return probe;
}

std::optional<Probe> probeOf(const Descriptor& file, FfmpegCall::Ending& ending) {
  constexpr std::uint64_t kMostBytes = std::uint64_t{64} << 20U;
  FfmpegCall call{"ffprobe", file.name()};
  call.add("-of json=string_validation=ignore -show_format -show_streams -show_chapters");

  ending = call.readMedia(file).run();
  if (!ending.succeeded) return {};
  return parseProbe(call.printed().slice(0, std::min(call.printed().size(), kMostBytes)));
}

}  // namespace bandpress
