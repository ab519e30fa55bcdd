#include "bandpress/io/destination.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "bandpress/core/error.h"

#include "io/destination/part_file.h"
#include "io/kinds/replacing.h"
#include "io/system/identity.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

class StreamFile final : public PendingFile {
 public:
  StreamFile(int number, const std::string& name) : file_{number, name, "write"} {}

  void append(std::string_view bytes) override { file_.append(bytes); }
  [[nodiscard]] bool isStream() const override { return true; }
  [[nodiscard]] const Descriptor& descriptor() const override { return file_; }

 private:
  Descriptor file_;
};

/// What all destinations of the process have pending.
struct Registry {
  std::mutex mutex;
  std::set<PartFile*> parts;
  std::map<fs::path, int> newFolders;  ///< with the number of destinations that need each
};

/// Never destroyed, because a signal may come while the process exits.
Registry& registry() {
  static auto* const instance = new Registry;
  return *instance;
}

bool findFile(const fs::path& path, int standardStream, struct stat& status) {
  return (path == "-" ? ::fstat(standardStream, &status) : ::stat(path.c_str(), &status)) == 0;
}

std::string nameOfOutput(const fs::path& path) { return path == "-" ? "standard output" : path.string(); }

/// The name of the input that this file is, if it is one.
std::optional<std::string> inputNamed(const struct stat& file, const std::vector<fs::path>& inputs) {
  for (const fs::path& path : inputs)
    if (struct stat input{}; findFile(path, STDIN_FILENO, input) && isSameFile(input, file))
      return nameAsRead(file).value_or(path.string());
  return nameAsRead(file);
}

void refuseInputs(const std::string& name, const struct stat& output, const std::vector<fs::path>& inputs) {
  if (const std::optional<std::string> input = inputNamed(output, inputs))
    throw Error{name + ": is the same file as the input " + *input + "; choose another name for the output"};
}

bool isAtOrBelow(const fs::path& path, const fs::path& top) {
  const fs::path way = fs::absolute(path).lexically_normal().lexically_relative(fs::absolute(top).lexically_normal());
  return !way.empty() && *way.begin() != "..";
}

struct Reserved {
  std::unique_ptr<PartFile> part;
  std::optional<FileKind> kind;
  bool mayReplace;
};

}  // namespace

struct Destination::State {
  bool overwrite = false;
  std::vector<fs::path> inputs;
  std::vector<fs::path> resumed;
  std::vector<fs::path> retired;
  std::vector<Reserved> files;
  std::vector<std::unique_ptr<StreamFile>> streams;
  std::vector<fs::path> folders;
  bool hasStandardOutput = false;
  bool committed = false;

  PendingFile& addStream(const fs::path& path, const std::string& name) {
    if (path == "-" && std::exchange(hasStandardOutput, true)) throw Error{"only one output can go to " + name};
    const int number = path == "-" ? duplicate(STDOUT_FILENO) : ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    return *streams.emplace_back(std::make_unique<StreamFile>(number, name));
  }

  PendingFile& addPart(const fs::path& path, std::optional<FileKind> kind, bool mayReplace) {
    const std::scoped_lock lock{registry().mutex};
    auto part = std::make_unique<PartFile>(path, registry().parts);
    registry().parts.insert(files.emplace_back(Reserved{std::move(part), kind, mayReplace}).part.get());
    return *files.back().part;
  }

  [[nodiscard]] bool resumes(const fs::path& path) const {
    return std::ranges::any_of(resumed, [&](const fs::path& top) { return isAtOrBelow(path, top); }) &&
           !isForeignPage(path);
  }

  enum class Place { Free, Stream, Taken };

  /// What is at the path. Throws if nothing may be written there.
  [[nodiscard]] Place check(const fs::path& path, std::optional<FileKind> kind) const {
    const std::string name = nameOfOutput(path);
    if (path.empty()) throw Error{"the name of an output is empty"};
    struct stat status {};
    if (!findFile(path, STDOUT_FILENO, status)) {
      if (errno != ENOENT) throwSystemError(name, "write");
      return Place::Free;
    }
    if (S_ISDIR(status.st_mode) || S_ISBLK(status.st_mode))
      throw Error{name + (S_ISDIR(status.st_mode) ? ": is a folder" : ": is a disk") + "; name a file"};
    if (S_ISREG(status.st_mode)) refuseInputs(name, status, inputs);
    if (path == "-" || !S_ISREG(status.st_mode)) return Place::Stream;
    if (kind) refuseOtherKind(followLinks(path), name, *kind);
    if (!overwrite && !resumes(path)) throwExists(name);
    return Place::Taken;
  }

  PendingFile& reserve(const fs::path& path, std::optional<FileKind> kind) {
    const Place place = check(path, kind);
    return place == Place::Stream ? addStream(path, nameOfOutput(path))
                                  : addPart(path, kind, overwrite || place == Place::Taken);
  }

  [[nodiscard]] bool mayRetire(const fs::path& path) const {
    struct stat status {};
    return (overwrite || resumes(path)) && ::lstat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
           !inputNamed(status, inputs);
  }

  /// By their real names.
  [[nodiscard]] std::set<fs::path> targets() const {
    std::set<fs::path> names;
    std::error_code ignored;
    for (const Reserved& file : files) names.insert(fs::weakly_canonical(file.part->target(), ignored));
    return names;
  }

  /// A folder that they leave empty goes with them.
  void removeRetired() const {
    if (retired.empty()) return;
    const std::set<fs::path> written = targets();
    std::error_code ignored;
    for (const fs::path& path : retired)
      if (mayRetire(path) && !written.contains(fs::weakly_canonical(path, ignored)) && ::unlink(path.c_str()) == 0)
        ::rmdir(path.parent_path().c_str());
  }

  /// Since it was reserved, the file in the way may have appeared, changed or been read.
  void checkAgain(const Reserved& file) const {
    struct stat status {};
    if (!file.mayReplace || ::stat(file.part->target().c_str(), &status) != 0) return;
    refuseInputs(file.part->name(), status, inputs);
    refuseOtherKind(file.part->target(), file.part->name(), file.kind ? *file.kind : file.part->kind());
  }
};

Destination::Destination(bool overwrite, std::vector<fs::path> inputs) : state_{std::make_unique<State>()} {
  state_->overwrite = overwrite;
  state_->inputs = std::move(inputs);
}

Destination::~Destination() {
  const std::scoped_lock lock{registry().mutex};
  for (const Reserved& file : state_->files) registry().parts.erase(file.part.get());
  state_->files.clear();
  for (auto folder = state_->folders.rbegin(); folder != state_->folders.rend(); ++folder) {
    const auto entry = registry().newFolders.find(*folder);
    if (--entry->second > 0) continue;
    registry().newFolders.erase(entry);
    if (!state_->committed) ::rmdir(folder->c_str());
  }
}

void Destination::makeFolder(const fs::path& folder) {
  const std::scoped_lock lock{registry().mutex};
  fs::path path;
  for (const fs::path& step : folder) {
    if (step.empty()) continue;
    path /= step;
    if (::mkdir(path.c_str(), 0777) == 0 || registry().newFolders.contains(path)) {
      ++registry().newFolders[path];
      state_->folders.push_back(path);
      continue;
    }
    const int cause = errno == EEXIST ? ENOTDIR : errno;
    if (std::error_code ignored; fs::is_directory(path, ignored)) continue;
    errno = cause;
    throwSystemError(path.string(), "make this folder");
  }
}

PendingFile& Destination::reserve(const fs::path& path, FileKind kind) { return state_->reserve(path, kind); }

PendingFile& Destination::reserve(const fs::path& path) { return state_->reserve(path, {}); }

void Destination::forget(const fs::path& path) {
  const std::scoped_lock lock{registry().mutex};
  const auto file =
      std::ranges::find(state_->files, path.string(), [](const Reserved& each) { return each.part->name(); });
  if (file == state_->files.end()) return;
  registry().parts.erase(file->part.get());
  state_->files.erase(file);
}

void Destination::check(const fs::path& path, FileKind kind) const { std::ignore = state_->check(path, kind); }

bool Destination::retire(const fs::path& path) {
  state_->retired.push_back(path);
  return state_->mayRetire(path);
}

void Destination::resume(const fs::path& path) {
  if (!path.empty()) state_->resumed.push_back(path);
}

void Destination::commit() {
  for (const Reserved& file : state_->files) {
    state_->checkAgain(file);
    file.part->settle(file.kind == FileKind::Audio || file.kind == FileKind::Video);
  }
  const std::scoped_lock lock{registry().mutex};
  try {
    for (const Reserved& file : state_->files) file.part->secure();
    for (const Reserved& file : state_->files) file.part->publish(file.mayReplace);
  } catch (const Error&) {
    for (const Reserved& file : state_->files) file.part->withdraw();
    throw;
  }
  state_->committed = true;
  state_->removeRetired();
}

void Destination::protectWhatIsRead() { startNotingReads(); }

void Destination::protect(const fs::path& path) {
  if (struct stat status{}; findFile(path, STDIN_FILENO, status)) noteAsRead(status, path.string());
}

void Destination::abandonAll() {
  registry().mutex.lock();
  for (PartFile* part : registry().parts) part->discard();
  const auto& folders = registry().newFolders;
  for (auto folder = folders.rbegin(); folder != folders.rend(); ++folder) ::rmdir(folder->first.c_str());
}

void Destination::removeLitter(const fs::path& path) {
  const std::scoped_lock lock{registry().mutex};
  PartFile::removeLitter(path);
}

}  // namespace bandpress
