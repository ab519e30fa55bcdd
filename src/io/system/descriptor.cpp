#include "io/system/descriptor.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

constexpr std::size_t kCopyBytes = std::size_t{1} << 16U;

/// Repeats a read or write that a signal interrupted.
template <class Call>
std::size_t transfer(const std::string& name, std::string_view verb, Call call) {
  for (;;) {
    const ssize_t count = call();
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) throwSystemError(name, verb);
  }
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

std::uint64_t Descriptor::size() const {
  struct stat status {};
  if (::fstat(number_, &status) != 0) throwSystemError(name_, "read");
  return static_cast<std::uint64_t>(status.st_size);
}

std::size_t Descriptor::readAt(std::uint64_t offset, void* to, std::size_t count) const {
  std::size_t done = 0;
  while (done < count) {
    const std::size_t part = transfer(name_, "read", [&] {
      return ::pread(number_, static_cast<char*>(to) + done, count - done, static_cast<off_t>(offset + done));
    });
    if (part == 0) break;
    done += part;
  }
  return done;
}

std::string Descriptor::readSome() const {
  std::string bytes(kCopyBytes, '\0');
  bytes.resize(transfer(name_, "read", [&] { return ::read(number_, bytes.data(), bytes.size()); }));
  return bytes;
}

void Descriptor::writeAt(std::uint64_t offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    done += transfer(name_, "write", [&] {
      return ::pwrite(number_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    });
  }
}

void Descriptor::append(std::string_view bytes) const {
  while (!bytes.empty())
    bytes.remove_prefix(transfer(name_, "write", [&] { return ::write(number_, bytes.data(), bytes.size()); }));
}

void Descriptor::append(const Bytes& from, ByteRange range) const {
  for (std::uint64_t done = 0; done < range.size;) {
    const std::string part = from.slice(range.offset + done, std::min<std::uint64_t>(kCopyBytes, range.size - done));
    if (part.empty()) throw Error{name_ + ": the input became shorter while it was copied"};
    append(part);
    done += part.size();
  }
}

std::unique_ptr<Descriptor> openForReading(const std::filesystem::path& path) {
  if (path == "-") return std::make_unique<Descriptor>(::dup(STDIN_FILENO), "standard input", "read");
  return std::make_unique<Descriptor>(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path.string(), "read");
}

std::unique_ptr<Descriptor> namelessFile(const std::string& name) {
  const char* chosen = std::getenv("TMPDIR");
  const std::string folder = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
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
