#include "io/tags/taglib_stream.h"

#include <unistd.h>

#include <algorithm>

#include "io/tags/taglib_types.h"

namespace bandpress {

/// TagLib would leak what it holds if an exception passed through it.
template <class Work>
void TagLibStream::attempt(Work work) {
  try {
    if (!failure_) work();
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
}

void TagLibStream::check() const {
  if (failure_) std::rethrow_exception(failure_);
}

TagLib::ByteVector TagLibStream::readBlock(unsigned long count) {
  std::string bytes;
  attempt([&] { bytes = sliceOfTags(file_, {position_, count}); });
  position_ += bytes.size();
  return toBytes(bytes);
}

void TagLibStream::writeBlock(const TagLib::ByteVector& data) {
  attempt([&] { file_.writeAt(position_, {data.data(), data.size()}); });
  position_ += data.size();
}

void TagLibStream::insert(const TagLib::ByteVector& data, unsigned long start, unsigned long replaced) {
  constexpr std::uint64_t kPieceBytes = std::uint64_t{1} << 20U;
  const std::uint64_t from = start + replaced;
  const std::uint64_t to = start + data.size();
  const std::uint64_t rest = file_.size() - std::min(from, file_.size());
  for (std::uint64_t done = 0; done < rest && to != from; done += kPieceBytes) {
    const std::uint64_t count = std::min(kPieceBytes, rest - done);
    const std::uint64_t at = to > from ? rest - done - count : done;
    attempt([&] { file_.writeAt(to + at, file_.slice(from + at, count)); });
  }
  if (to < from) truncate(static_cast<long>(to + rest));
  position_ = start;
  writeBlock(data);
}

void TagLibStream::seek(long offset, Position from) {
  const long base = from == Beginning ? 0 : from == End ? length() : tell();
  if (long sum = 0; !__builtin_add_overflow(base, offset, &sum) && sum >= 0)
    position_ = static_cast<std::uint64_t>(sum);
}

void TagLibStream::truncate(long size) {
  attempt([&] {
    if (::ftruncate(file_.number(), size) != 0) throwSystemError(file_.name(), "write");
  });
}

}  // namespace bandpress
