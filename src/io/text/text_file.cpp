#include "bandpress/io/text_file.h"

#include "bandpress/core/error.h"

#include "io/system/descriptor.h"
#include "io/text/unicode.h"

namespace bandpress {

std::string readTextFile(const std::filesystem::path& path, std::size_t mostBytes) {
  const auto file = openForReading(path);
  const std::optional<std::string> bytes = file->readAll(mostBytes);
  if (!bytes) throw Error{file->name() + ": is larger than the limit of " + std::to_string(mostBytes) + " bytes"};
  std::string text;
  char previous = '\0';
  for (const char letter : asUtf8(*bytes)) {
    if (letter != '\n' || previous != '\r') text += letter == '\r' ? '\n' : letter;
    previous = letter;
  }
  return text;
}

}  // namespace bandpress
