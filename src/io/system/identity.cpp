#include "io/system/identity.h"

#include <map>
#include <mutex>
#include <utility>

namespace bandpress {

namespace {

struct Reads {
  std::mutex mutex;
  bool noted = false;
  std::map<std::pair<dev_t, ino_t>, std::string> names;
};

Reads& reads() {
  static Reads instance;
  return instance;
}

}  // namespace

void startNotingReads() {
  const std::scoped_lock lock{reads().mutex};
  reads().noted = true;
}

void noteRead(int descriptor, const std::string& name) {
  const std::scoped_lock lock{reads().mutex};
  struct stat file {};
  if (reads().noted && ::fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode))
    reads().names.try_emplace({file.st_dev, file.st_ino}, name);
}

std::optional<std::string> nameAsRead(const struct stat& file) {
  const std::scoped_lock lock{reads().mutex};
  const auto entry = reads().names.find({file.st_dev, file.st_ino});
  return entry == reads().names.end() ? std::nullopt : std::optional{entry->second};
}

}  // namespace bandpress
