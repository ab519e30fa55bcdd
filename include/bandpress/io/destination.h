#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/io/file_kind.h"

namespace bandpress {

/// The files that one job writes. Each is written under a temporary name, and commit() renames them all. Without
/// commit(), nothing remains: no file, and no folder that was made for one.
class Destination : public Pinned {
 public:
  /// No file is ever written over one of `inputs`, by any path or link. Other files only if `overwrite`,
  /// and if they are empty or of the kind that takes their place.
  explicit Destination(bool overwrite, std::vector<std::filesystem::path> inputs = {});
  ~Destination() override;

  void makeFolder(const std::filesystem::path& folder);
  /// Reserves a file now, so that a refusal comes before the work. "-" is standard output.
  class PendingFile& reserve(const std::filesystem::path& path, FileKind kind);
  /// The same, but the bytes that are written show the kind, so commit() is the first to refuse another.
  PendingFile& reserve(const std::filesystem::path& path);
  /// Drops the file that was reserved under this name, which may then be reserved again.
  void forget(const std::filesystem::path& path);
  /// Refuses now what reserve() would, for a file that is reserved only when its turn comes.
  void check(const std::filesystem::path& path, FileKind kind) const;
  /// For a file that belongs to an output which is being replaced: commit() removes it, unless it has been written
  /// anew. Nothing is removed that could not be replaced.
  /// Returns whether this one may be.
  bool retire(const std::filesystem::path& path);
  /// What an earlier run left at or below this path may be replaced without `overwrite`; a page that another program
  /// made may not.
  void resume(const std::filesystem::path& path);
  void commit();

  /// For a program that is one run: from here on, every file that the library reads is an input of all destinations.
  static void protectWhatIsRead();
  /// Makes a file an input of all destinations without reading it, if it exists.
  static void protect(const std::filesystem::path& path);
  /// For a thread that has caught a signal: removes what all destinations have pending, and stops them for good.
  /// Any thread that uses a destination afterwards waits until the process ends.
  static void abandonAll();
  /// Removes the temporary file that a killed run left for this path, if there is one.
  static void removeLitter(const std::filesystem::path& path);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

class Descriptor;

class PendingFile : public Pinned {
 public:
  virtual void append(std::string_view bytes) = 0;
  /// Pipes and devices take their bytes in order, and at once.
  [[nodiscard]] virtual bool isStream() const = 0;
  [[nodiscard]] virtual const Descriptor& descriptor() const = 0;
  /// For one of very many files, when no more bytes will come: gives its descriptor back. commit() still publishes it,
  /// but waits for the disk only where audio replaces a file.
  virtual void close() {}
};

}  // namespace bandpress
