#include "report/tiles.h"

#include "report/earlier_run.h"

namespace bandpress {

TileFolder::TileFolder(const std::filesystem::path& pageFolder, Destination& destination)
    : folder_{pageFolder / "tiles"}, destination_{destination} {
  destination.makeFolder(folder_);
  retireTiles(folder_, destination);
}

PendingFile& TileFolder::reserve(const std::string& name) const {
  return destination_.reserve(folder_ / (name + ".js"), FileKind::Text);
}

}  // namespace bandpress
