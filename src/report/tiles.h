#pragma once

// A page that is opened from a disk may read no file's bytes, but it may run a script. So whatever is too large for the
// page itself lies beside it in small scripts, the tiles, each of which hands one value to page/tiles.js.

#include <filesystem>
#include <string>
#include <string_view>

#include "bandpress/io/destination.h"

namespace bandpress {

/// A tile is this, a value, and a semicolon.
constexpr std::string_view kTileOpening = "document.currentScript.tile=";

/// The tiles of one page. Threads may share it.
class TileFolder {
 public:
  /// Makes the folder, within that of the page. An earlier run's tiles go when the destination is committed.
  TileFolder(const std::filesystem::path& pageFolder, Destination& destination);
  /// The caller closes the file, because a long recording has more tiles than a process has descriptors.
  [[nodiscard]] PendingFile& reserve(const std::string& name) const;

 private:
  std::filesystem::path folder_;
  Destination& destination_;
};

}  // namespace bandpress
