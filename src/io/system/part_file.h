#pragma once

#include <filesystem>
#include <memory>

#include "bandpress/io/destination.h"

#include "io/system/descriptor.h"

namespace bandpress {

/// A hidden file beside its target, whose name follows from the target's. It is locked while it lives, so a later
/// run can tell what a killed run left from what a running one writes.
class PartFile final : public PendingFile {
 public:
  /// Follows a symbolic link at `path`.
  explicit PartFile(const std::filesystem::path& path);
  ~PartFile() override { discard(); }

  void append(std::string_view bytes) override { file_->append(bytes); }
  [[nodiscard]] bool isStream() const override { return false; }
  [[nodiscard]] const Descriptor& descriptor() const override { return *file_; }

  /// Reports late write errors. A file that replaces another takes its permissions and is synced.
  void settle();
  void publish(bool overwrite);
  /// Removes the file, unless it has been published over another.
  void withdraw();
  /// Removes the file, unless it has been published.
  void discard();

  static void removeLitter(const std::filesystem::path& path);

 private:
  std::filesystem::path target_;
  std::filesystem::path part_;
  std::unique_ptr<Descriptor> file_;
  bool replaces_ = false;
  bool published_ = false;
};

[[noreturn]] void throwExists(const std::string& name);

}  // namespace bandpress
