#include "io/destination/part_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <ctime>
#include <random>

#include "bandpress/core/error.h"

#include "io/containers/signatures.h"
#include "io/system/identity.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

fs::path partBeside(const fs::path& target, std::uint64_t number) {
  return target.parent_path() / (".bandpress-" + std::to_string(number) + ".part");
}

fs::path partFor(const fs::path& target) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const char letter : target.filename().string())
    hash = (hash ^ static_cast<std::uint8_t>(letter)) * 0x100000001B3;
  return partBeside(target, hash);
}

fs::path randomPart(const fs::path& target) {
  static std::random_device device;  // every caller holds the lock of the destinations
  return partBeside(target, std::uniform_int_distribution<std::uint64_t>{}(device));
}

bool hasName(int number, const fs::path& path) {
  struct stat held {};
  struct stat named {};
  return ::fstat(number, &held) == 0 && ::lstat(path.c_str(), &named) == 0 && isSameFile(held, named);
}

int create(const fs::path& path) { return ::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666); }
int reopen(const fs::path& path) { return ::open(path.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC); }
bool isLockedOut(int number) { return ::flock(number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; }

/// Some file systems refuse every lock, and some grant every one. On neither is a second descriptor kept out.
bool keepsOthersOut(const fs::path& locked) {
  const int number = reopen(locked);
  return number >= 0 && isLockedOut(Descriptor{number, locked.string(), "lock"}.number());
}

/// Network file systems report a failed write when any descriptor of the file is closed.
bool flush(int number) { return ::close(duplicate(number)) == 0; }

bool isLongUntouched(int number) {
  constexpr std::time_t kDay = 86400;
  struct stat status {};
  return ::fstat(number, &status) == 0 && std::time(nullptr) - status.st_mtime > kDay;
}

/// Removes the file if its run is known to be over. Returns false if that run is known to go on.
bool clearAway(const fs::path& part) {
  const int number = reopen(part);
  if (number < 0) return true;
  const Descriptor file{number, part.string(), "lock"};
  if (isLockedOut(number)) return false;
  if ((keepsOthersOut(part) || isLongUntouched(number)) && hasName(number, part)) ::unlink(part.c_str());
  return true;
}

}  // namespace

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

void throwExists(const std::string& name) {
  throw Error{
      name +
      ": already exists, and is where the output would go; choose another name, or give --overwrite to replace it"};
}

PartFile::PartFile(const fs::path& path, const std::set<PartFile*>& others)
    : name_{path.string()}, target_{followLinks(path)}, part_{partFor(target_)} {
  const std::string busy = path.string() + ": is already being written, as another output or by another run";
  if (!clearAway(part_)) throw Error{busy};
  int number = create(part_);
  if (number < 0 && errno == EEXIST) {
    const auto hasThisTarget = [&](const PartFile* other) {
      std::error_code ignored;
      return fs::equivalent(partFor(other->target_), part_, ignored);
    };
    if (std::ranges::any_of(others, hasThisTarget)) throw Error{busy};
    part_ = randomPart(target_);
    number = create(part_);
  }
  if (number < 0 && errno == ENOENT) throw Error{path.string() + ": cannot write: its folder does not exist"};
  file_ = std::make_unique<Descriptor>(number, path.string(), "write");
  if (isLockedOut(number) || !hasName(number, part_)) throw Error{busy};
}

const Descriptor& PartFile::descriptor() const {
  if (!file_) throw Error{name_ + ": cannot write: it has been closed"};
  return *file_;
}

void PartFile::close() {
  const std::scoped_lock lock{closing_};
  if (!file_) return;
  if (!flush(file_->number()) || ::fstat(file_->number(), &closed_) != 0) throwSystemError(name_, "write");
  file_.reset();
}

FileKind PartFile::kind() const { return file_ ? kindOf(*file_) : kindOf(Descriptor{reopen(part_), name_, "read"}); }

bool PartFile::isAt(const fs::path& path) const {
  const std::scoped_lock lock{closing_};
  if (file_) return hasName(file_->number(), path);
  // The number of a file that nobody holds open may be given to another.
  struct stat named {};
  return ::lstat(path.c_str(), &named) == 0 && isSameFile(named, closed_) && named.st_size == closed_.st_size &&
         named.st_mtim.tv_sec == closed_.st_mtim.tv_sec && named.st_mtim.tv_nsec == closed_.st_mtim.tv_nsec;
}

void PartFile::settle(bool precious) {
  struct stat old {};
  replaces_ = ::stat(target_.c_str(), &old) == 0;
  std::optional<Descriptor> again;
  if (!file_ && replaces_ && precious && isAt(part_)) again.emplace(reopen(part_), name_, "write");
  if (!file_ && !again) return;
  const int number = again ? again->number() : file_->number();
  if (replaces_) ::fchmod(number, old.st_mode & 0777U);
  if (replaces_ ? ::fsync(number) != 0 : !flush(number)) throwSystemError(name_, "write");
}

void PartFile::secure() {
  const std::string lost = name_ + ": its unfinished file was removed meanwhile, perhaps by another run";
  if (!isAt(part_)) throw Error{lost};
  const fs::path secret = randomPart(target_);
  if (::rename(part_.c_str(), secret.c_str()) != 0) throwSystemError(name_, "write");
  if (!isAt(secret)) {
    ::rename(secret.c_str(), part_.c_str());
    throw Error{lost};
  }
  part_ = secret;
}

void PartFile::publish(bool overwrite) {
  int result = ::renameat2(AT_FDCWD, part_.c_str(), AT_FDCWD, target_.c_str(), overwrite ? 0 : RENAME_NOREPLACE);
  if (result != 0 && (errno == EINVAL || errno == ENOSYS)) {  // a file system without RENAME_NOREPLACE
    if (!overwrite && ::access(target_.c_str(), F_OK) == 0) throwExists(name_);
    result = ::rename(part_.c_str(), target_.c_str());
  }
  if (result != 0 && errno == EEXIST) throwExists(name_);
  if (result != 0) throwSystemError(name_, "write");
  published_ = true;
}

void PartFile::withdraw() {
  if (published_ && !replaces_) ::unlink(target_.c_str());
}

void PartFile::discard() {
  if (!published_ && isAt(part_)) ::unlink(part_.c_str());
}

void PartFile::removeLitter(const fs::path& path) { clearAway(partFor(followLinks(path))); }

}  // namespace bandpress
