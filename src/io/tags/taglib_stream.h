#pragma once

#include <taglib/tiostream.h>

#include <exception>

#include "io/system/descriptor.h"

namespace bandpress {

/// Lets TagLib work on an open file. Its own streams share the descriptor's position, and hide a write that fails.
class TagLibStream final : public TagLib::IOStream {
 public:
  explicit TagLibStream(const Descriptor& file) : file_{file} {}
  /// Throws the first failure to read or write, if there was one.
  void check() const;

  [[nodiscard]] TagLib::FileName name() const override { return file_.name().c_str(); }
  TagLib::ByteVector readBlock(unsigned long count) override;
  void writeBlock(const TagLib::ByteVector& data) override;
  void insert(const TagLib::ByteVector& data, unsigned long start, unsigned long replaced) override;
  void removeBlock(unsigned long start, unsigned long count) override { insert({}, start, count); }
  [[nodiscard]] bool readOnly() const override { return false; }
  [[nodiscard]] bool isOpen() const override { return true; }
  void seek(long offset, Position from) override;
  [[nodiscard]] long tell() const override { return static_cast<long>(position_); }
  long length() override { return static_cast<long>(file_.size()); }
  void truncate(long size) override;

 private:
  template <class Work>
  void attempt(Work work);

  const Descriptor& file_;
  std::uint64_t position_ = 0;
  std::exception_ptr failure_;
};

}  // namespace bandpress
