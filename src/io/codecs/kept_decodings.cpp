#include "io/codecs/kept_decodings.h"

#include <sys/stat.h>

#include <map>
#include <mutex>
#include <tuple>

namespace bandpress {

namespace {

struct DecodingStore {
  using Key = std::tuple<dev_t, ino_t, off_t, time_t, long, std::size_t>;

  std::mutex mutex;
  int keepers = 0;
  std::shared_ptr<const Descriptor> file;
  std::map<Key, Decoding> kept;
};

/// Never destroyed, because a signal may come while the process exits.
DecodingStore& decodingStore() {
  static auto* const store = new DecodingStore;
  return *store;
}

}  // namespace

KeptDecodings::KeptDecodings() {
  const std::scoped_lock lock{decodingStore().mutex};
  ++decodingStore().keepers;
}

KeptDecodings::~KeptDecodings() {
  DecodingStore& store = decodingStore();
  const std::scoped_lock lock{store.mutex};
  if (--store.keepers > 0) return;
  store.kept.clear();
  store.file.reset();
}

Decoding KeptDecodings::of(const Descriptor& file, std::size_t track, const std::function<Decoding()>& decode) {
  struct stat status {};
  if (::fstat(file.number(), &status) != 0) throwSystemError(file.name(), "read");
  const DecodingStore::Key key{status.st_dev,         status.st_ino,          status.st_size,
                               status.st_mtim.tv_sec, status.st_mtim.tv_nsec, track};
  DecodingStore& store = decodingStore();
  std::unique_lock lock{store.mutex};
  if (const auto kept = store.kept.find(key); kept != store.kept.end()) return kept->second;
  lock.unlock();
  Decoding decoding = decode();
  lock.lock();
  if (store.keepers == 0) return decoding;
  if (!store.file) store.file = namelessFile("the decoded audio of the batch (in TMPDIR)");
  const std::uint64_t end = store.file->size();
  store.file->append(*decoding.store, decoding.audio);
  decoding.store = store.file;
  decoding.audio.offset = end;
  return store.kept[key] = decoding;
}

}  // namespace bandpress
