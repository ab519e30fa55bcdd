#include "bandpress/io/destination.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "bandpress/core/error.h"

#include "io/system/part_file.h"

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

void refuseInputs(const std::string& name, const struct stat& output, const std::vector<fs::path>& inputs) {
  for (const fs::path& path : inputs) {
    struct stat input {};
    if (findFile(path, STDIN_FILENO, input) && input.st_dev == output.st_dev && input.st_ino == output.st_ino)
      throw Error{name + ": is the same file as the input " + path.string() + "; choose another name for the output"};
  }
}

}  // namespace

struct Destination::State {
  bool overwrite = false;
  std::vector<fs::path> inputs;
  std::vector<std::unique_ptr<PartFile>> parts;
  std::vector<std::unique_ptr<StreamFile>> streams;
  std::vector<fs::path> folders;
  bool hasStandardOutput = false;
  bool committed = false;

  PendingFile& addStream(const fs::path& path, const std::string& name) {
    if (path == "-" && std::exchange(hasStandardOutput, true)) throw Error{"only one output can go to " + name};
    const int number = path == "-" ? ::dup(STDOUT_FILENO) : ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    return *streams.emplace_back(std::make_unique<StreamFile>(number, name));
  }

  PendingFile& addPart(const fs::path& path) {
    const std::scoped_lock lock{registry().mutex};
    registry().parts.insert(parts.emplace_back(std::make_unique<PartFile>(path)).get());
    return *parts.back();
  }
};

Destination::Destination(bool overwrite, std::vector<fs::path> inputs) : state_{std::make_unique<State>()} {
  state_->overwrite = overwrite;
  state_->inputs = std::move(inputs);
}

Destination::~Destination() {
  const std::scoped_lock lock{registry().mutex};
  for (const auto& part : state_->parts) registry().parts.erase(part.get());
  state_->parts.clear();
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

PendingFile& Destination::reserve(const fs::path& path) {
  const std::string name = path == "-" ? "standard output" : path.string();
  if (path.empty()) throw Error{"the name of an output is empty"};
  struct stat status {};
  if (!findFile(path, STDOUT_FILENO, status)) {
    if (errno != ENOENT) throwSystemError(name, "write");
    return state_->addPart(path);
  }
  if (S_ISDIR(status.st_mode) || S_ISBLK(status.st_mode))
    throw Error{name + (S_ISDIR(status.st_mode) ? ": is a folder" : ": is a disk") + "; name a file"};
  if (S_ISREG(status.st_mode)) refuseInputs(name, status, state_->inputs);
  if (path == "-" || !S_ISREG(status.st_mode)) return state_->addStream(path, name);
  if (!state_->overwrite) throwExists(name);
  return state_->addPart(path);
}

void Destination::commit() {
  for (const auto& part : state_->parts) part->settle();
  const std::scoped_lock lock{registry().mutex};
  try {
    for (const auto& part : state_->parts) part->publish(state_->overwrite);
  } catch (const Error&) {
    for (const auto& part : state_->parts) part->withdraw();
    throw;
  }
  state_->committed = true;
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
