#include "io/system/kept_stream.h"

#include <sys/stat.h>
#include <map>
#include <mutex>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

struct Kept {
  std::mutex mutex;
  SeekableFile copy;
};

struct KeptStreams {
  std::mutex mutex;
  std::map<std::filesystem::path, std::shared_ptr<Kept>> byPath;
};

KeptStreams& keptStreams() {
  static KeptStreams instance;
  return instance;
}

SeekableFile openOnce(const std::filesystem::path& path) {
  std::shared_ptr<const Descriptor> stream = openForReading(path);
  struct stat status {};
  const bool known = ::fstat(stream->number(), &status) == 0;
  if (known && S_ISREG(status.st_mode)) return {stream};
  if (known && (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)))
    throw Error{stream->name() + ": is a terminal or a device; name a file, or pipe one in"};
  std::shared_ptr<const Descriptor> copy = namelessFile(stream->name());
  const Descriptor writer{duplicate(copy->number()), "the temporary copy of " + stream->name() + " (in TMPDIR)",
                          "write"};
  for (std::string part = stream->readSome(); !part.empty(); part = stream->readSome()) writer.append(part);
  return {copy, true};
}

}  // namespace

bool isStream(const std::filesystem::path& path) {
  std::error_code ignored;
  return path == "-" || std::filesystem::is_fifo(path, ignored) || std::filesystem::is_socket(path, ignored);
}

KeptStream::KeptStream(std::filesystem::path path) : path_{std::move(path)} {
  const std::scoped_lock lock{keptStreams().mutex};
  if (isStream(path_)) keptStreams().byPath.try_emplace(path_, std::make_shared<Kept>());
}

KeptStream::~KeptStream() {
  const std::scoped_lock lock{keptStreams().mutex};
  keptStreams().byPath.erase(path_);
}

SeekableFile openSeekable(const std::filesystem::path& path) {
  std::shared_ptr<Kept> kept;
  {
    const std::scoped_lock lock{keptStreams().mutex};
    if (const auto entry = keptStreams().byPath.find(path); entry != keptStreams().byPath.end()) kept = entry->second;
  }
  if (!kept) return openOnce(path);
  const std::scoped_lock lock{kept->mutex};
  if (!kept->copy.file) kept->copy = openOnce(path);
  return kept->copy;
}

}  // namespace bandpress
