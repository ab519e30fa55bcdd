#pragma once

#include <string_view>
#include <vector>

namespace bandpress {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

// The build generates these from presets/ and src/report/page/.
std::vector<EmbeddedFile> presetFiles();
std::vector<EmbeddedFile> pageFiles();

}  // namespace bandpress
