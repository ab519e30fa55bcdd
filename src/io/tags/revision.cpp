#include "io/tags/revision.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <span>

#include "bandpress/core/text.h"

#include "io/containers/contents.h"
#include "io/containers/flac_blocks.h"
#include "io/system/kept_stream.h"
#include "io/tags/chapters.h"
#include "io/tags/reading.h"
#include "io/text/unicode.h"

namespace bandpress {

namespace {

/// What every type that holds pictures has room for.
constexpr std::size_t kMostCoverBytes = 16'000'000;

/// Loudness, and the padding of the original's encoder.
bool isStale(std::string_view name) {
  constexpr std::array kMarks{"REPLAYGAIN", "R128_",    "MP3GAIN_",  "ITUNNORM",
                              "ITUNSMPB",   "LOUDNESS", "TRUE_PEAK", "TRUEPEAK"};
  return name == "RG_PEAK" || name == "RG_RADIO" || name == "RG_AUDIOPHILE" ||
         std::ranges::any_of(kMarks, [&](const char* mark) { return name.find(mark) != std::string_view::npos; });
}

std::string tagNamed(const std::string& typed) {
  std::string name = usualTagName(typed);
  if (!isPlainTagName(name))
    throw SettingsError{"--tag: expected a name in ASCII, such as title or artist, found \"" + typed + "\""};
  return name;
}

Artwork readCover(const std::filesystem::path& path) {
  const auto file = openSeekable(path).file;
  if (file->size() > kMostCoverBytes)
    throw SettingsError{"--cover: " + file->name() + " is larger than the limit of 16 MB"};
  std::string data = file->slice(0, file->size());
  std::string type = mimeTypeOf(data);
  if (type.empty()) throw SettingsError{"--cover: " + file->name() + " is not a JPEG, PNG, GIF, WebP or BMP picture"};
  return {std::move(data), std::move(type)};
}

std::string nameOfMarker(const Marker& marker) {
  const std::string kind = marker.end ? "chapter" : "marker";
  return marker.title.empty() ? kind + " at frame " + std::to_string(marker.start) : kind + " \"" + marker.title + "\"";
}

}  // namespace

bool isPlainTagName(std::string_view name) {
  return !name.empty() && std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '}' && c != '='; });
}

Revision::Revision(const OutputOptions& options, const Format& format)
    : original_{options.original != nullptr ? &options.original->contents() : nullptr},
      retiming_{original_ != nullptr ? original_->info.format.rate : format.rate, format.rate, options.firstFrame,
                options.frames},
      isRemixed_{original_ != nullptr &&
                 (original_->pickedFrom > 0 || original_->info.format.channels != format.channels)} {
  if (retiming_.length == 0 && !retiming_.isExcerpt() && original_ != nullptr)
    retiming_.length = retiming_.scaled(original_->info.frames);
  for (const auto& [name, value] : options.tags) {
    std::vector<std::string>& values = edits_[tagNamed(name)];
    if (value.empty())
      values.clear();
    else
      values.push_back(asUtf8(value));
  }
  if (!options.cover.empty()) cover_ = readCover(options.cover);
}

Tags Revision::changesTo(const Tags& tags) {
  Tags changes;
  for (const auto& [name, values] : tags) {
    if (edits_.contains(name)) continue;
    if (edits_.contains(usualTagName(name))) changes[name] = {};
    const bool describesWhole = retiming_.isExcerpt() && (name == "CUESHEET" || name == "LENGTH");
    if (isStale(name) || describesWhole) note(Loss::Stale, name);
    if (isStale(name) || describesWhole || name == kChannelMaskTag || (retiming_.isExcerpt() && isChapterTag(name)))
      changes[name] = {};
  }
  if (retiming_.moves()) moveLoop(tags, changes);
  for (const auto& [name, values] : edits_) changes[name] = values;
  return changes;
}

void Revision::moveLoop(const Tags& tags, Tags& changes) {
  const std::optional<Marker> loop = loopOf(tags);
  if (!loop && !retiming_.isExcerpt()) return;  // a loop in seconds is the same at any rate
  // Without an end, a loop runs to that of the original.
  const FrameCount whole = original_ != nullptr ? original_->info.frames : 0;
  const auto moved = loop ? placeLoop({loop->start, loop->end.value_or(std::max(whole, loop->start))}) : std::nullopt;
  for (const auto& [name, values] : tags) {
    if (!isLoopTag(name)) continue;
    if (!loop) note(Loss::Stale, name);
    changes[name] = {};
    if (!moved) continue;
    const FrameCount end = moved->end.value_or(moved->start);
    changes[name] = {std::to_string(name.ends_with("START") ? moved->start
                                    : name.ends_with("END") ? end
                                                            : end - moved->start)};
  }
}

std::optional<Marker> Revision::place(const Marker& marker) {
  std::optional<Marker> placed = retiming_.place(marker);
  if (!retiming_.holds(marker)) note(placed ? Loss::Cut : Loss::Outside, nameOfMarker(marker));
  return placed;
}

std::optional<Marker> Revision::placeLoop(const Marker& loop) {
  if (retiming_.holds(loop)) return retiming_.place(loop);
  note(Loss::Outside, "loop from frame " + std::to_string(loop.start));
  return {};
}

Metadata Revision::revise(Metadata metadata) {
  for (const auto& [name, values] : changesTo(metadata.tags)) metadata.tags[name] = values;
  std::erase_if(metadata.tags, [](const auto& tag) { return tag.second.empty(); });
  std::vector<Marker> markers;
  for (const Marker& marker : metadata.markers)
    if (const auto placed = place(marker)) markers.push_back(*placed);
  metadata.markers = std::move(markers);
  if (cover_) {
    std::erase_if(metadata.pictures, [](const Artwork& picture) { return picture.type == Artwork::kFrontCover; });
    metadata.pictures.insert(metadata.pictures.begin(), *cover_);
  }
  noteNoPlace(metadata.untranslated);
  noteNoPlace(metadata.onlyInMp4);
  return metadata;
}

Metadata Revision::translated(bool isMp4) {
  Metadata metadata = original_ != nullptr ? readMetadata(*original_) : Metadata{};
  if (isMp4) metadata.onlyInMp4.clear();
  std::erase_if(metadata.tags, [&](const auto& tag) {
    const std::string& name = tag.first;
    return isChapterTag(name) && !metadata.markers.empty() && (name.ends_with("NAME") || name.back() <= '9');
  });
  return revise(std::move(metadata));
}

void Revision::note(Loss loss, const std::string& what) {
  // A damaged file may give any number of names.
  constexpr std::size_t kMostNames = 1000;
  std::vector<std::string>& names = losses_[loss];
  if (names.size() < kMostNames && std::ranges::find(names, what) == names.end()) names.push_back(what);
}

void Revision::noteNoPlace(const std::vector<std::string>& names) {
  for (const std::string& name : names) note(Loss::NoPlace, name);
}

void Revision::report(const std::string& name, Warnings& warnings) const {
  for (const auto& [loss, names] : losses_) warnings.add(describeLoss(name, loss, names));
}

std::string describeLoss(const std::string& name, Loss loss, const std::vector<std::string>& what) {
  constexpr std::size_t kMostListed = 60;
  constexpr std::array kWordings{"left out, as not true of the processed audio",
                                 "left out, as this type of file has no place for them",
                                 "left out, as not within the excerpt", "cut to the excerpt",
                                 "copied as they are, so any times in them are those of the input"};
  const auto listed = std::span{what}.first(std::min(what.size(), kMostListed));
  return fmt::format("{}: {}: {}{}", name, kWordings.at(static_cast<std::size_t>(loss)), fmt::join(listed, ", "),
                     listed.size() < what.size() ? " and more" : "");
}

}  // namespace bandpress
