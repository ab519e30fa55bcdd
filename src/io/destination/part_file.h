#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <memory>
#include <mutex>
#include <set>

#include "bandpress/io/destination.h"

#include "io/system/descriptor.h"

namespace bandpress {

/// A hidden file beside its target, whose name follows from the target's. It is locked while it lives, so a later
/// run can tell what a killed run left from what a running one writes. Where locks do not work, a run
/// that finds the name taken leaves that file alone, and draws a name of its own.
class PartFile final : public PendingFile {
 public:
  /// Follows a symbolic link at `path`. `others` are those that this process writes.
  PartFile(const std::filesystem::path& path, const std::set<PartFile*>& others);
  ~PartFile() override { discard(); }

  void append(std::string_view bytes) override { descriptor().append(bytes); }
  [[nodiscard]] bool isStream() const override { return false; }
  [[nodiscard]] const Descriptor& descriptor() const override;
  void close() override;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] FileKind kind() const;
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }

  /// Reports late write errors. A file that replaces another takes its permissions and is synced: one that is closed
  /// only if it is `precious`.
  void settle(bool precious);
  /// Moves the file to a name that no other run knows. Throws Error if one has removed or replaced it, as it may where
  /// each machine has locks of its own.
  void secure();
  void publish(bool overwrite);
  /// Removes the file, unless it has been published over another.
  void withdraw();
  /// Removes the file, unless it has been published.
  void discard();

  static void removeLitter(const std::filesystem::path& path);

 private:
  [[nodiscard]] bool isAt(const std::filesystem::path& path) const;

  std::string name_;
  std::filesystem::path target_;
  std::filesystem::path part_;
  std::unique_ptr<Descriptor> file_;  ///< null once it is closed
  struct stat closed_ {};
  mutable std::mutex closing_;  ///< a signal's thread may discard the file while it is closed
  bool replaces_ = false;
  bool published_ = false;
};

/// Unlike canonical, this also follows a link to a file that is still to be made.
std::filesystem::path followLinks(std::filesystem::path path);

[[noreturn]] void throwExists(const std::string& name);

}  // namespace bandpress
