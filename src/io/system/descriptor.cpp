#include "io/system/descriptor.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "bandpress/core/error.h"

#include "io/system/identity.h"

namespace bandpress {

namespace {

constexpr std::size_t kCopyBytes = std::size_t{1} << 16U;

/// Repeats a read or write that a signal interrupted, or that a non-blocking pipe was not ready for.
template <class Call>
ssize_t persist(int number, short readiness, Call call) {
  for (;;) {
    const ssize_t count = call();
    if (count >= 0 || (errno != EINTR && errno != EAGAIN)) return count;
    pollfd awaited{number, readiness, 0};
    if (errno == EAGAIN) ::poll(&awaited, 1, -1);
  }
}

template <class Call>
std::size_t transfer(const Descriptor& file, short readiness, Call call) {
  const ssize_t count = persist(file.number(), readiness, call);
  if (count < 0) throwSystemError(file.name(), readiness == POLLIN ? "read" : "write");
  return static_cast<std::size_t>(count);
}

}  // namespace

void throwSystemError(const std::string& name, std::string_view verb) {
  const std::string cause = std::generic_category().message(errno);
  throw Error{name + ": cannot " + std::string{verb} + ": " + cause};
}

Descriptor::Descriptor(int number, std::string name, std::string_view purpose)
    : number_{number}, name_{std::move(name)} {
  if (number_ < 0) throwSystemError(name_, purpose);
}

Descriptor::~Descriptor() { ::close(number_); }

void Descriptor::truncate(std::uint64_t size) const {
  if (::ftruncate(number_, static_cast<off_t>(size)) != 0) throwSystemError(name_, "write");
}

void Descriptor::release(ByteRange range) const {
  ::fallocate(number_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(range.offset),
              static_cast<off_t>(range.size));
}

std::uint64_t Descriptor::size() const {
  struct stat status {};
  if (::fstat(number_, &status) != 0) throwSystemError(name_, "read");
  return static_cast<std::uint64_t>(status.st_size);
}

std::size_t Descriptor::readAt(std::uint64_t offset, void* to, std::size_t count) const {
  std::size_t done = 0;
  while (done < count) {
    const std::size_t part = transfer(*this, POLLIN, [&] {
      return ::pread(number_, static_cast<char*>(to) + done, count - done, static_cast<off_t>(offset + done));
    });
    if (part == 0) break;
    done += part;
  }
  return done;
}

std::string Descriptor::readSome() const {
  std::string bytes(kCopyBytes, '\0');
  bytes.resize(transfer(*this, POLLIN, [&] { return ::read(number_, bytes.data(), bytes.size()); }));
  return bytes;
}

std::optional<std::string> Descriptor::readAll(std::size_t mostBytes) const {
  std::string bytes;
  for (std::string part = readSome(); !part.empty(); part = readSome()) {
    bytes += part;
    if (bytes.size() > mostBytes) return {};
  }
  return bytes;
}

void Descriptor::writeAt(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    done += transfer(*this, POLLOUT, [&] {
      return ::pwrite(number_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    });
  }
}

void Descriptor::append(std::string_view bytes) const {
  if (!writeAll(number_, bytes)) throwSystemError(name_, "write");
}

void Descriptor::append(const Bytes& from, ByteRange range) const {
  for (std::uint64_t done = 0; done < range.size;) {
    const std::string part = from.slice(range.offset + done, std::min<std::uint64_t>(kCopyBytes, range.size - done));
    if (part.empty()) throw Error{name_ + ": the input became shorter while it was copied"};
    append(part);
    done += part.size();
  }
}

bool writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = persist(descriptor, POLLOUT, [&] { return ::write(descriptor, bytes.data(), bytes.size()); });
    if (count < 0) return false;
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

int duplicate(int descriptor) { return ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0); }

std::unique_ptr<Descriptor> openForReading(const std::filesystem::path& path) {
  auto file = path == "-"
                  ? std::make_unique<Descriptor>(duplicate(STDIN_FILENO), "standard input", "read")
                  : std::make_unique<Descriptor>(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path.string(), "read");
  noteRead(file->number(), path.string());
  return file;
}

std::string temporaryFolder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

std::unique_ptr<Descriptor> namelessFile(const std::string& name) {
  const std::string folder = temporaryFolder();
  const std::string purpose = "make a temporary file in " + folder + " (TMPDIR chooses the folder)";
  int number = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (number < 0) {  // not every file system has O_TMPFILE
    std::string path = folder + "/bandpress-XXXXXX";
    number = ::mkostemp(path.data(), O_CLOEXEC);
    if (number >= 0) ::unlink(path.c_str());
  }
  return std::make_unique<Descriptor>(number, name, purpose);
}

}  // namespace bandpress
