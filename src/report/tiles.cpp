#include "report/tiles.h"

#include <fstream>

namespace bandpress {

namespace {

/// Not through io, which would take the file for an input, and refuse to replace it.
bool isTile(const std::filesystem::path& path) {
  std::string start(2 * kTileOpening.size() + 2, '\0');
  if (std::error_code ignored; path.extension() != ".js" || !std::filesystem::is_regular_file(path, ignored))
    return false;
  std::ifstream{path}.read(start.data(), static_cast<std::streamsize>(start.size()));
  std::erase_if(start, [](char byte) { return byte == '\0' || byte == '\xFF' || byte == '\xFE'; });  // audio is UTF-16
  return start.starts_with(kTileOpening);
}

}  // namespace

TileFolder::TileFolder(const std::filesystem::path& pageFolder, Destination& destination)
    : folder_{pageFolder / "tiles"}, destination_{destination} {
  destination.makeFolder(folder_);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator{folder_, ignored})
    if (isTile(entry.path())) destination.retire(entry.path());
}

PendingFile& TileFolder::reserve(const std::string& name) const {
  return destination_.reserve(folder_ / (name + ".js"), FileKind::Text);
}

}  // namespace bandpress
