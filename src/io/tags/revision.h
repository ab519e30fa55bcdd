// How an original's metadata changes on its way to an output, and the account of what is lost on that way.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/io/output_file.h"

#include "io/tags/metadata.h"
#include "io/tags/retiming.h"

namespace bandpress {

enum class Loss { Stale, NoPlace, Outside, Cut, Unmoved };

/// The warning for what a file of this name has lost so.
std::string describeLoss(const std::string& name, Loss loss, const std::vector<std::string>& what);

class Revision {
 public:
  /// Reads the cover. Throws SettingsError for a tag's name that no file can hold, or a cover that is no picture.
  Revision(const OutputOptions& options, const Format& format);

  /// Null if there is none.
  [[nodiscard]] const InputFile::Contents* original() const { return original_; }
  [[nodiscard]] const Retiming& retiming() const { return retiming_; }
  /// Whether the output has other channels than the original's file.
  [[nodiscard]] bool isRemixed() const { return isRemixed_; }
  /// The user's. A name without values is to be removed.
  [[nodiscard]] const Tags& edits() const { return edits_; }
  [[nodiscard]] const std::optional<Artwork>& cover() const { return cover_; }

  /// The edits, and in the same form what has to be moved or removed among these tags.
  Tags changesTo(const Tags& tags);
  /// As Retiming::place, with a note of what is cut or lost.
  std::optional<Marker> place(const Marker& marker);
  /// Nothing for a loop that the output does not hold whole.
  std::optional<Marker> placeLoop(const Marker& loop);

  /// The metadata with every change made, but for those to its `id3`.
  Metadata revise(Metadata metadata);
  /// All of the original's, revised, for an output of another type. Its chapters are markers, and not tags as well.
  Metadata translated(bool isMp4 = false);

  void note(Loss loss, const std::string& what);
  void noteNoPlace(const std::vector<std::string>& names);
  void report(const std::string& name, Warnings& warnings) const;

 private:
  void moveLoop(const Tags& tags, Tags& changes);

  const InputFile::Contents* original_;
  Retiming retiming_;
  bool isRemixed_;
  Tags edits_;
  std::optional<Artwork> cover_;
  std::map<Loss, std::vector<std::string>> losses_;
};

/// Whether a tag's name is one that a Vorbis comment can have.
bool isPlainTagName(std::string_view name);

}  // namespace bandpress
