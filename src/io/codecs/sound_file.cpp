#include "io/codecs/sound_file.h"

#include <algorithm>
#include <mutex>
#include <utility>

namespace bandpress {

namespace {

SoundFile& self(void* user) { return *static_cast<SoundFile*>(user); }

}  // namespace

SoundFile::SoundFile(const Descriptor& file, std::string header, ByteRange part)
    : file_{file}, header_{std::move(header)}, part_{part} {
  open(SFM_READ);
}

SoundFile::SoundFile(const Descriptor& file, std::uint64_t offset, const Format& format, int code)
    : file_{file}, part_{offset, 0}, info_{0,
                                           static_cast<int>(std::lround(format.rate.value)),
                                           static_cast<int>(format.channels),
                                           code,
                                           0,
                                           0} {
  open(SFM_WRITE);
}

SoundFile::~SoundFile() {
  if (handle_ != nullptr) sf_close(handle_);
}

/// An exception must not pass through libsndfile, so it waits for check().
template <class Transfer>
sf_count_t SoundFile::advance(Transfer transfer) {
  try {
    const std::size_t count = transfer();
    position_ += count;
    return static_cast<sf_count_t>(count);
  } catch (const std::exception&) {
    failure_ = std::current_exception();
    return 0;
  }
}

void SoundFile::open(int mode) {
  SF_VIRTUAL_IO calls{[](void* user) { return self(user).length(); },
                      [](sf_count_t offset, int whence, void* user) { return self(user).seek(offset, whence); },
                      [](void* to, sf_count_t count, void* user) {
                        return self(user).advance(
                            [&] { return self(user).read(static_cast<char*>(to), static_cast<std::size_t>(count)); });
                      },
                      [](const void* from, sf_count_t count, void* user) {
                        return self(user).advance([&] {
                          return self(user).write({static_cast<const char*>(from), static_cast<std::size_t>(count)});
                        });
                      },
                      [](void* user) { return static_cast<sf_count_t>(self(user).position_); }};
  static std::mutex mutex;  // the reason for a refusal is in a global
  const std::scoped_lock lock{mutex};
  handle_ = sf_open_virtual(&calls, mode, &info_, this);
  if (handle_ != nullptr) return;
  check();
  refusal_ = sf_strerror(nullptr);
  if (refusal_.ends_with('.')) refusal_.pop_back();
}

sf_count_t SoundFile::length() const { return static_cast<sf_count_t>(header_.size() + part_.size); }

sf_count_t SoundFile::seek(sf_count_t offset, int whence) {
  const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_END ? length() : static_cast<sf_count_t>(position_);
  if (offset < -base || offset > SF_COUNT_MAX - base) return -1;
  position_ = static_cast<std::uint64_t>(base + offset);
  return base + offset;
}

std::size_t SoundFile::read(char* to, std::size_t count) const {
  const std::size_t done = position_ < header_.size() ? header_.copy(to, count, position_) : 0;
  const std::uint64_t at = position_ + done - header_.size();
  if (done == count || at >= part_.size) return done;
  return done + file_.readAt(part_.offset + at, to + done, std::min<std::uint64_t>(count - done, part_.size - at));
}

std::size_t SoundFile::write(std::string_view bytes) {
  file_.writeAt(part_.offset + position_, bytes);
  part_.size = std::max(part_.size, position_ + bytes.size());
  return bytes.size();
}

void SoundFile::dropRest() {
  part_.size = position_;
  file_.truncate(part_.offset + part_.size);
}

void SoundFile::check() const {
  if (failure_) std::rethrow_exception(failure_);
}

void SoundFile::close() {
  sf_close(std::exchange(handle_, nullptr));
  check();
}

}  // namespace bandpress
