#include "io/system/part_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "bandpress/core/error.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

/// Unlike fs::canonical, this also follows a link to a file that is still to be made.
fs::path followLinks(fs::path path) {
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code notALink;
    const fs::path next = fs::read_symlink(path, notALink);
    if (notALink) break;
    path = path.parent_path() / next;
  }
  return path;
}

fs::path partFor(const fs::path& target) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const char letter : target.filename().string())
    hash = (hash ^ static_cast<std::uint8_t>(letter)) * 0x100000001B3;
  return target.parent_path() / (".bandpress-" + std::to_string(hash) + ".part");
}

/// Locks the file, and checks that it still has this name. A file system without locks counts as unlocked.
bool claim(int number, const fs::path& path) {
  if (::flock(number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  struct stat held {};
  struct stat named {};
  return ::fstat(number, &held) == 0 && ::lstat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

}  // namespace

void throwExists(const std::string& name) { throw Error{name + ": already exists (--overwrite replaces it)"}; }

PartFile::PartFile(const fs::path& path) : target_{followLinks(path)}, part_{partFor(target_)} {
  removeLitter(target_);
  const std::string busy = path.string() + ": is already being written, as another output or by another run";
  const int number = ::open(part_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (number < 0 && errno == EEXIST) throw Error{busy};
  if (number < 0 && errno == ENOENT) throw Error{path.string() + ": cannot write: its folder does not exist"};
  file_ = std::make_unique<Descriptor>(number, path.string(), "write");
  if (!claim(number, part_)) throw Error{busy};
}

void PartFile::settle() {
  struct stat old {};
  replaces_ = ::stat(target_.c_str(), &old) == 0;
  if (replaces_) ::fchmod(file_->number(), old.st_mode & 0777U);
  // Network file systems report a failed write when any descriptor of the file is closed.
  if ((replaces_ ? ::fsync(file_->number()) : ::close(::dup(file_->number()))) != 0)
    throwSystemError(file_->name(), "write");
}

void PartFile::publish(bool overwrite) {
  int result = ::renameat2(AT_FDCWD, part_.c_str(), AT_FDCWD, target_.c_str(), overwrite ? 0 : RENAME_NOREPLACE);
  if (result != 0 && (errno == EINVAL || errno == ENOSYS)) {  // a file system without RENAME_NOREPLACE
    if (!overwrite && ::access(target_.c_str(), F_OK) == 0) throwExists(file_->name());
    result = ::rename(part_.c_str(), target_.c_str());
  }
  if (result != 0 && errno == EEXIST) throwExists(file_->name());
  if (result != 0) throwSystemError(file_->name(), "write");
  published_ = true;
}

void PartFile::withdraw() {
  if (published_ && !replaces_) ::unlink(target_.c_str());
}

void PartFile::discard() {
  if (!published_) ::unlink(part_.c_str());
}

void PartFile::removeLitter(const fs::path& path) {
  const fs::path part = partFor(followLinks(path));
  const int number = ::open(part.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC);
  if (number < 0) return;
  if (claim(number, part)) ::unlink(part.c_str());
  ::close(number);
}

}  // namespace bandpress
