#include "io/system/identity.h"

#include <atomic>
#include <map>
#include <mutex>
#include <utility>

namespace bandpress {

namespace {

struct Reads {
  std::mutex mutex;
  std::atomic<bool> noted = false;
  std::map<std::pair<dev_t, ino_t>, std::string> names;
};

Reads& reads() {
  static Reads instance;
  return instance;
}

}  // namespace

void startNotingReads() { reads().noted = true; }

void noteRead(int descriptor, const std::string& name) {
  if (struct stat file{}; reads().noted && ::fstat(descriptor, &file) == 0) noteAsRead(file, name);
}

void noteAsRead(const struct stat& file, const std::string& name) {
  const std::scoped_lock lock{reads().mutex};
  if (S_ISREG(file.st_mode)) reads().names.try_emplace({file.st_dev, file.st_ino}, name);
}

std::optional<std::string> nameAsRead(const struct stat& file) {
  const std::scoped_lock lock{reads().mutex};
  const auto entry = reads().names.find({file.st_dev, file.st_ino});
  return entry == reads().names.end() ? std::nullopt : std::optional{entry->second};
}

}  // namespace bandpress
