// Which existing files an output may take the place of.
#pragma once

#include <filesystem>
#include <string>

#include "bandpress/io/file_kind.h"

namespace bandpress {

/// Throws Error if a file at `target`, which is no link, holds something of another kind than `written`.
void refuseOtherKind(const std::filesystem::path& target, const std::string& name, FileKind written);

/// Whether the file is an HTML page that another program made.
bool isForeignPage(const std::filesystem::path& target);

}  // namespace bandpress
