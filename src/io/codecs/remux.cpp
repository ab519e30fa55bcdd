#include "io/codecs/remux.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "bandpress/core/text.h"

#include "io/codecs/priming.h"
#include "io/tags/foreign.h"
#include "io/tags/reading.h"

namespace bandpress {

namespace {

bool isMatroska(std::string_view muxer) { return muxer == "matroska" || muxer == "webm"; }

Tags asTags(const ProbedTags& probed) {
  Tags tags;
  for (const auto& [name, value] : probed) tags[name] = {value};
  return tags;
}

std::string ffmpegTagName(const std::string& name) {
  static const std::map<std::string, std::string> kNames{
      {"TRACKNUMBER", "TRACK"}, {"DISCNUMBER", "DISC"}, {"ALBUMARTIST", "ALBUM_ARTIST"}};
  return kNames.contains(name) ? kNames.at(name) : name;
}

/// "copy", another codec for text, or nothing where the muxer has no place for them.
std::string codecOfSubtitles(const ProbedStream& stream, const Probe& probe, std::string_view muxer) {
  const bool isText = isOneOf(stream.codec, "subrip ass ssa webvtt mov_text text");
  if (muxer == "matroska") {
    if (stream.codec == "mov_text") return "subrip";
    return isText || probe.container == muxer || isOneOf(stream.codec, "hdmv_pgs_subtitle dvd_subtitle dvb_subtitle")
               ? "copy"
               : "";
  }
  std::string own = muxer == "webm" ? "webvtt" : "mov_text";
  if (isText) return stream.codec == own ? "copy" : own;
  return (muxer == "mp4" && stream.codec == "dvd_subtitle") || (muxer == "mov" && stream.codec == "eia_608") ? "copy"
                                                                                                             : "";
}

}  // namespace

Remux::Remux(const EncoderSettings& settings)
    : original_{settings.revision.original()->file},
      track_{settings.revision.original()->probed},
      muxer_{settings.type.muxer},
      tags_{probe().tags} {
  for (const ProbedStream& stream : probe().streams) take(stream, settings);
  takeCovers(settings.revision);
  std::erase_if(tags_, [](const auto& tag) { return describesCoding(tag.first); });
  for (const auto& [name, values] : settings.revision.changesTo(asTags(tags_))) {
    const std::string key = ffmpegTagName(name);
    tags_[key] = joined(values);
    add("-metadata", lowerCase(key) + "=" + tags_[key]);
  }
}

void Remux::take(const ProbedStream& stream, const EncoderSettings& settings) {
  using enum ProbedStream::Kind;
  // Covers are taken apart from the streams, and the muxer writes time code and chapters anew.
  if (stream.kind == Cover || (stream.kind == Data && isOneOf(stream.fourLetters, "tmcd text"))) return;
  std::string codec = stream.kind == Subtitles ? codecOfSubtitles(stream, probe(), muxer_) : "copy";
  if (stream.kind == Attachment && muxer_ != "matroska") codec.clear();
  if (stream.kind == Data && (isMatroska(muxer_) || stream.fourLetters != "gpmd")) codec.clear();
  if (codec.empty())
    return settings.revision.note(Loss::NoPlace,
                                  fmt::format("stream {} ({})", stream.index + 1,
                                              stream.codec.empty() ? printable(stream.fourLetters) : stream.codec));

  const bool isOwn = stream.index == track_->stream().index;
  add("-map", isOwn ? "0:0" : fmt::format("1:{}", stream.index));
  add(fmt::format("-map_metadata:s:{}", streams_), fmt::format("1:s:{}", stream.index));
  add(fmt::format("-disposition:{}", streams_),
      stream.dispositions.empty() ? "0" : fmt::format("{}", fmt::join(stream.dispositions, "+")));
  if (isOwn) {
    takeOwn(stream, settings.revision);
  } else {
    add(fmt::format("-c:{}", streams_), codec);
    if (codec != "copy")
      settings.warnings.add(
          fmt::format("{}: its subtitles are converted from {} to {}", settings.file.name(), stream.codec, codec));
    if (stream.codec == "opus" && isMatroska(muxer_)) {
      const Seconds early = primingInMatroska("libopus", Hertz{48000.0}, settings.file.name()).early;
      if (early > Seconds{})
        add(fmt::format("-bsf:{}", streams_), fmt::format("setts=ts=TS+ceil({:.6f}/TB)", early.value));
    }
  }
  ++streams_;
}

void Remux::takeOwn(const ProbedStream& stream, Revision& revision) {
  place_ = streams_;
  const Tags changes = revision.changesTo(asTags(stream.tags));
  for (const auto& tag : stream.tags)
    if (describesCoding(tag.first) || (changes.contains(tag.first) && !revision.edits().contains(tag.first)))
      add(fmt::format("-metadata:s:{}", place_), tag.first + "=");
}

void Remux::takeCovers(Revision& revision) {
  for (const Artwork& picture : revision.revise({.pictures = readMetadata(*revision.original()).pictures}).pictures) {
    if (isOneOf(muxer_, "mp4 matroska") && isOneOf(picture.mimeType, "image/jpeg image/png"))
      covers_.push_back(picture);
    else
      revision.note(Loss::NoPlace, "a cover");
  }
}

bool Remux::hasFreeTags() const {
  return std::ranges::any_of(tags_, [](const auto& tag) { return tag.first.starts_with("COM."); });
}

void Remux::addTo(FfmpegCall& call, bool isBrief) const {
  call.add(probe().hasSteadyClock() ? "-copyts" : "-fflags +genpts");
  if (isBrief) call.add("-t 0.2");
  call.readMedia(*original_);
  for (const Artwork& cover : covers_)
    if (!isMatroska(muxer_))
      call.read(call.holding(cover.data), cover.mimeType == "image/png" ? "png_pipe" : "jpeg_pipe");
  call.add("-map_metadata:g 1:g -map_chapters 1");
  for (const auto& [option, value] : options_) call.add(option, value);
  for (std::size_t c = 0; c < covers_.size(); ++c) {
    const Artwork& cover = covers_[c];
    if (!isMatroska(muxer_)) {
      call.add(fmt::format("-map {} -c:{} copy -disposition:{} attached_pic", c + 2, streams_ + c, streams_ + c));
      continue;
    }
    const std::string tag = fmt::format("-metadata:s:{}", streams_ + c);
    const std::string usualName = cover.mimeType == "image/png" ? "cover.png" : "cover.jpg";
    call.add("-attach", call.nameFor(call.holding(cover.data))).add(tag, "mimetype=" + cover.mimeType);
    call.add(tag, "filename=" + (cover.description.empty() ? usualName : cover.description));
  }
}

void Remux::warnOfLostTags(const Descriptor& file, Warnings& warnings) const {
  FfmpegCall::Ending ending;
  const std::optional<Probe> written = probeOf(file, ending);
  if (!written) throw Error{file.name() + ": cannot write: the result cannot be read" + ending.reason()};
  std::vector<std::string> lost;
  for (const auto& [name, value] : tags_)
    if (!value.empty() && !written->tags.contains(name)) lost.push_back(name);
  if (!lost.empty()) warnings.add(describeLoss(file.name(), Loss::NoPlace, lost));
}

}  // namespace bandpress
