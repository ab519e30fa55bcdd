#pragma once

#include <sndfile.h>

#include <exception>
#include <string>

#include "io/system/descriptor.h"

namespace bandpress {

/// A libsndfile handle that does its input and output through us. That way any number of handles share a descriptor,
/// and no failed write goes unseen: sf_close hides those.
class SoundFile : public Pinned {
 public:
  /// Reads `header`, followed by a part of the file, as if they were one file.
  SoundFile(const Descriptor& file, std::string header, ByteRange part);
  /// Writes to the file, as if it began at `offset`. `code` is a libsndfile format.
  SoundFile(const Descriptor& file, std::uint64_t offset, const Format& format, int code);
  ~SoundFile() override;

  /// Null if libsndfile refused the file, for the reason in refusal().
  [[nodiscard]] SNDFILE* handle() const { return handle_; }
  [[nodiscard]] const std::string& refusal() const { return refusal_; }
  [[nodiscard]] const SF_INFO& info() const { return info_; }

  /// Throws the failure of an earlier read or write, if there was one.
  void check() const;
  void close();
  /// Of a file that is written: drops what lies after the place where libsndfile will go on.
  void dropRest();

 private:
  void open(int mode);
  [[nodiscard]] sf_count_t length() const;
  sf_count_t seek(sf_count_t offset, int whence);
  std::size_t read(char* to, std::size_t count) const;
  std::size_t write(std::string_view bytes);
  template <class Transfer>
  sf_count_t advance(Transfer transfer);

  const Descriptor& file_;
  std::string header_;
  ByteRange part_;
  std::uint64_t position_ = 0;
  std::exception_ptr failure_;
  SF_INFO info_{};
  SNDFILE* handle_ = nullptr;
  std::string refusal_;
};

}  // namespace bandpress
