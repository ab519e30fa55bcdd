#include <taglib/attachedpictureframe.h>
#include <taglib/tableofcontentsframe.h>
#include <taglib/textidentificationframe.h>

#include <algorithm>
#include <memory>

#include "io/tags/chapters.h"
#include "io/tags/id3.h"
#include "io/tags/id3_frames.h"

namespace bandpress {

namespace {

namespace id3 = TagLib::ID3v2;

/// In a chapter's place in bytes: "go by the time".
constexpr unsigned kNoOffset = 0xFFFFFFFF;

class Editor {
 public:
  Editor(const std::string& bytes, Revision& revision)
      : memory_{bytes},
        tag_{bytes.empty() ? std::make_unique<id3::Tag>() : std::make_unique<id3::Tag>(&memory_, 0)},
        revision_{revision} {}

  [[nodiscard]] bool changed() const { return changed_; }

  void revise() {
    const Tags changes = revision_.changesTo(fromProperties(tag_->properties()));
    for (id3::Frame* frame : frames()) {
      if (!survives(*frame, changes)) remove(frame);
    }
    addTags(changes);
    if (revision_.cover()) addPicture(*revision_.cover());
    if (revision_.retiming().isExcerpt()) pruneContents();
  }

  void fillFrom(const Metadata& metadata) {
    Tags lacking = metadata.tags;
    for (const auto& [name, values] : fromProperties(tag_->properties())) lacking.erase(name);
    addTags(lacking);
    for (const Artwork& picture : metadata.pictures)
      if (!hasPicture(picture)) addPicture(picture);
    if (tag_->frameList("CHAP").isEmpty()) addChapters(metadata.markers);
  }

  /// Version 2.3, which older players need, is kept wherever it can hold the frames.
  [[nodiscard]] std::string render() const {
    if (tag_->frameList().isEmpty()) return {};
    const bool staysOld = tag_->header()->majorVersion() < 4 && std::ranges::none_of(frames(), needsVersionFour);
    return fromBytes(tag_->render(staysOld ? id3::v3 : id3::v4));
  }

 private:
  static bool needsVersionFour(const id3::Frame* frame) {
    const auto* text = dynamic_cast<const id3::TextIdentificationFrame*>(frame);
    // Of a date, version 2.3 holds a year, a whole day or a minute; of the original's date, a year.
    const unsigned length = text != nullptr ? text->toString().size() : 0;
    if (isFrameAmong(*frame, "TDRC") && length != 4 && length != 10 && length != 16) return true;
    if (isFrameAmong(*frame, "TDOR") && length > 4) return true;
    return isFrameAmong(*frame, "EQU2 SIGN TDRL TDTG TMOO TPRO TSST TSOA TSOT TSOP") ||
           (text != nullptr && !isFrameAmong(*frame, "TIPL TMCL") &&
            text->fieldList().size() > (frame->frameID() == "TXXX" ? 2U : 1U));
  }

  [[nodiscard]] std::vector<id3::Frame*> frames() const { return {tag_->frameList().begin(), tag_->frameList().end()}; }

  void add(id3::Frame* frame) {
    tag_->addFrame(frame);
    changed_ = true;
  }

  void remove(id3::Frame* frame) {
    tag_->removeFrame(frame);
    changed_ = true;
  }

  bool survives(id3::Frame& frame, const Tags& changes) {
    if (auto* chapter = dynamic_cast<id3::ChapterFrame*>(&frame)) return move(*chapter);
    if (const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(&frame))
      return !revision_.cover() || picture->type() != id3::AttachedPictureFrame::FrontCover;
    if (isStaleFrame(frame) || (revision_.retiming().isExcerpt() && isFrameAmong(frame, "ETCO SYLT SYTC POSS"))) {
      revision_.note(Loss::Stale, describeFrame(frame));
      return false;
    }
    // One frame may hold several tags. Those that have not changed are added again.
    Tags held = tagsIn(frame);
    if (std::erase_if(held, [&](const auto& tag) { return changes.contains(tag.first); }) == 0) return true;
    addTags(held);
    return false;
  }

  bool move(id3::ChapterFrame& chapter) {
    const Retiming& retiming = revision_.retiming();
    const std::optional<Marker> placed = revision_.place(markerOf(chapter, retiming.from));
    if (!placed) return false;
    changed_ = changed_ || retiming.isExcerpt() || chapter.startOffset() != kNoOffset;
    chapter.setStartOffset(kNoOffset);
    chapter.setEndOffset(kNoOffset);
    if (!retiming.isExcerpt()) return true;
    chapter.setStartTime(timeOf(placed->start));
    chapter.setEndTime(timeOf(placed->end.value_or(placed->start)));
    return true;
  }

  /// Tables of contents name only the chapters and tables that are left.
  void pruneContents() {
    for (id3::Frame* frame : frames()) {
      auto* contents = dynamic_cast<id3::TableOfContentsFrame*>(frame);
      if (contents == nullptr) continue;
      TagLib::ByteVectorList left;
      for (const TagLib::ByteVector& child : contents->childElements()) {
        if (child.isEmpty()) continue;  // TagLib 1.13 reads before the start of an empty name
        if (id3::ChapterFrame::findByElementID(tag_.get(), child) != nullptr ||
            id3::TableOfContentsFrame::findByElementID(tag_.get(), child) != nullptr)
          left.append(child);
      }
      contents->setChildElements(left);
      if (left.isEmpty()) remove(frame);
    }
  }

  /// In milliseconds.
  [[nodiscard]] unsigned timeOf(FrameCount frame) const {
    const double time = std::round(inMilliseconds(durationOf(frame, revision_.retiming().to)));
    return static_cast<unsigned>(std::min<double>(time, kNoOffset));
  }

  /// TagLib picks the frames in a tag of their own, because it would rewrite the others of this one.
  void addTags(const Tags& tags) {
    // TagLib 1 fills this table at its first use, with no lock.
    [[maybe_unused]] static const auto& kRoles = id3::TextIdentificationFrame::involvedPeopleMap();
    TagLib::PropertyMap properties;
    for (const auto& [name, values] : tags)
      for (const std::string& value : values) properties.insert(toText(name), TagLib::StringList{toText(value)});
    id3::Tag made;
    made.setProperties(properties);
    while (!made.frameList().isEmpty()) {
      id3::Frame* frame = made.frameList().front();
      made.removeFrame(frame, false);
      add(frame);
    }
  }

  [[nodiscard]] bool hasPicture(const Artwork& artwork) const {
    return std::ranges::any_of(frames(), [&, data = toBytes(artwork.data)](const id3::Frame* frame) {
      const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(frame);
      return picture != nullptr && picture->type() == pictureType<id3::AttachedPictureFrame>(artwork) &&
             picture->picture() == data;
    });
  }

  [[nodiscard]] bool describesAPicture(const TagLib::String& description) const {
    return std::ranges::any_of(frames(), [&](const id3::Frame* frame) {
      const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(frame);
      return picture != nullptr && picture->description() == description;
    });
  }

  void addPicture(const Artwork& artwork) {
    // ID3 tells pictures apart by their descriptions.
    TagLib::String description = toText(artwork.description);
    while (describesAPicture(description)) description += " ";
    auto picture = std::make_unique<id3::AttachedPictureFrame>();
    picture->setTextEncoding(TagLib::String::UTF8);
    picture->setMimeType(toText(artwork.mimeType));
    picture->setType(pictureType<id3::AttachedPictureFrame>(artwork));
    picture->setDescription(description);
    picture->setPicture(toBytes(artwork.data));
    add(picture.release());
  }

  void addChapters(const std::vector<Marker>& markers) {
    TagLib::ByteVectorList ids;
    for (const Marker& marker : asChapters(markers, revision_.retiming().length)) {
      ids.append(toBytes("chapter" + std::to_string(ids.size() + 1)));
      auto chapter = std::make_unique<id3::ChapterFrame>(
          ids.back(), timeOf(marker.start), timeOf(marker.end.value_or(marker.start)), kNoOffset, kNoOffset);
      if (!marker.title.empty()) {
        auto title = std::make_unique<id3::TextIdentificationFrame>("TIT2", TagLib::String::UTF8);
        title->setText(toText(marker.title));
        chapter->addEmbeddedFrame(title.release());
      }
      add(chapter.release());
    }
    if (!ids.isEmpty()) addContents(ids);
  }

  /// A table lists at most 255 entries, so more get a table of tables.
  void addContents(TagLib::ByteVectorList ids) {
    constexpr unsigned kMostListed = 255;
    const auto addTable = [&](const TagLib::ByteVector& id, const TagLib::ByteVectorList& entries, bool isTop) {
      auto table = std::make_unique<id3::TableOfContentsFrame>(id, entries);
      table->setIsTopLevel(isTop);
      table->setIsOrdered(true);
      add(table.release());
    };
    for (unsigned made = 0; ids.size() > kMostListed;) {
      TagLib::ByteVectorList tables;
      TagLib::ByteVectorList entries;
      for (const TagLib::ByteVector& id : ids) {
        entries.append(id);
        if (entries.size() < kMostListed && id != ids.back()) continue;
        tables.append(toBytes("part" + std::to_string(++made)));
        addTable(tables.back(), entries, false);
        entries.clear();
      }
      ids = tables;
    }
    addTable("contents", ids, true);
  }

  FileInMemory memory_;
  std::unique_ptr<id3::Tag> tag_;
  Revision& revision_;
  bool changed_ = false;
};

}  // namespace

std::string renderId3(const Metadata& metadata, Revision& revision) {
  Editor editor{metadata.id3.starts_with("ID3") ? metadata.id3 : "", revision};
  editor.revise();
  editor.fillFrom(metadata);
  return editor.changed() ? editor.render() : metadata.id3;
}

}  // namespace bandpress
