#include "io/kinds/replacing.h"

#include <fcntl.h>

#include "bandpress/core/error.h"

#include "io/containers/signatures.h"
#include "io/kinds/file_type.h"
#include "io/system/descriptor.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

/// Fewer bytes than the header of any audio file are a placeholder, whatever they look like.
constexpr std::uint64_t kPlaceholderBytes = 16;

/// Null where there is nothing to lose.
std::unique_ptr<Descriptor> openExisting(const fs::path& target) {
  std::error_code ignored;
  if (!fs::is_regular_file(target, ignored) || fs::file_size(target, ignored) == 0) return {};
  return std::make_unique<Descriptor>(::open(target.c_str(), O_RDONLY | O_CLOEXEC), target.string(),
                                      "read what would be replaced");
}

/// Whether content that shows no kind of its own could be a damaged or unfinished file of the written kind.
bool couldBe(FileKind written, FileKind found, std::uint64_t bytes) {
  if (found == FileKind::Unknown) return true;
  return found == FileKind::Text &&
         ((written != FileKind::Audio && written != FileKind::Video) || bytes < kPlaceholderBytes);
}

}  // namespace

void refuseOtherKind(const fs::path& target, const std::string& name, FileKind written) {
  const auto old = openExisting(target);
  if (!old) return;
  const FileKind found = kindOf(*old);
  if (found == written || (couldBe(written, found, old->size()) && kindByName(target) == written)) return;
  throw Error{name + ": holds " + std::string{describeKind(found)} + ", and is never replaced with " +
              std::string{describeKind(written)} + "; choose another name, or remove the file first"};
}

bool isForeignPage(const fs::path& target) {
  constexpr std::size_t kHeadBytes = 1024;
  const auto old = openExisting(target);
  return old && kindOf(*old) == FileKind::Page &&
         old->slice(0, kHeadBytes).find("<title>bandpress") == std::string::npos;
}

}  // namespace bandpress
