#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/system/bytes.h"

namespace bandpress {

/// An open file. Each failure is an Error that names the file.
class Descriptor final : public Bytes {
 public:
  /// Takes over `number`, the result of the call that opened the file, and throws if that call failed.
  Descriptor(int number, std::string name, std::string_view purpose);
  ~Descriptor() override;

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  [[nodiscard]] std::uint64_t size() const override;
  std::size_t readAt(std::uint64_t offset, void* to, std::size_t count) const override;
  /// The next bytes of a file or a pipe; none at its end.
  [[nodiscard]] std::string readSome() const;
  /// All that is left of it, or nothing if that is more than `mostBytes`.
  [[nodiscard]] std::optional<std::string> readAll(std::size_t mostBytes) const;

  void writeAt(std::uint64_t offset, std::string_view bytes) const;
  void append(std::string_view bytes) const;
  void append(const Bytes& from, ByteRange range) const;
  void truncate(std::uint64_t size) const;
  /// Gives the room of these bytes back, where the file system can.
  void release(ByteRange range) const;

 private:
  int number_;
  std::string name_;
};

/// Throws "NAME: cannot VERB: " and the cause in errno.
[[noreturn]] void throwSystemError(const std::string& name, std::string_view verb);

/// Waits where a non-blocking pipe is full. Returns false if a write fails, with the cause in errno.
bool writeAll(int descriptor, std::string_view bytes);

/// As dup, but no program that we start inherits the result.
int duplicate(int descriptor);

/// "-" is standard input.
std::unique_ptr<Descriptor> openForReading(const std::filesystem::path& path);

/// A file in the temporary folder that vanishes with its descriptor.
std::unique_ptr<Descriptor> namelessFile(const std::string& name);
std::string temporaryFolder();

}  // namespace bandpress
