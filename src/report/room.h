#pragma once

// Whether a disk can take what is about to be written.

#include <filesystem>
#include <functional>
#include <string>

namespace bandpress {

/// What a folder is about to be given.
struct Load {
  std::string what;  ///< in the plural: "the stems"
  double bytes = 0.0;
  std::string howToGetLess;
};

/// Throws Error if the disk cannot take the load. Tells `notice`, if there is one, of a load of more than a gigabyte.
void checkRoom(const std::filesystem::path& folder, const Load& load,
               const std::function<void(const std::string&)>& notice);

}  // namespace bandpress
