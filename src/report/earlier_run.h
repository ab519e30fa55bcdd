#pragma once

// What an earlier run left in a folder would pass for part of the run that replaces it, so it goes. Only what shows
// itself to be ours is touched.

#include <filesystem>
#include <set>
#include <string>

#include "bandpress/core/error.h"
#include "bandpress/io/destination.h"

namespace bandpress {

constexpr const char* kStemManifest = "stems.json";

/// The stems that the folder's manifests list, and those manifests. It counts in a warning the stems that are not among
/// `renewed`, the paths within the folder that this run writes.
void retireStems(const std::filesystem::path& folder, const std::set<std::string>& renewed, Destination& destination,
                 Warnings& warnings);

}  // namespace bandpress
