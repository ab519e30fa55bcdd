#pragma once

#include <filesystem>
#include <string>

namespace bandpress {

/// A text file as UTF-8 with \n line ends, whether it was saved with a byte-order mark, in UTF-16 or with other line
/// ends. Text that is not Unicode is read as Windows-1252. Throws Error for a file of more than `mostBytes`.
std::string readTextFile(const std::filesystem::path& path, std::size_t mostBytes);

}  // namespace bandpress
