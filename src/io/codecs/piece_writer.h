// Encodes pieces of a fixed length side by side, so that no count of threads changes a byte.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/side_by_side.h"
#include "io/codecs/writer.h"

namespace bandpress {

/// Each piece gets a new Encoder, which runs on into the next piece. There the stream may change over.
template <class Encoder>
class PieceWriter : public Writer {
 public:
  using Writer::write;
  void write(ConstRow samples) override {
    const std::size_t full = threads_ * piece_ + overlap_;
    while (!samples.empty()) {
      const ConstRow part = samples.first(std::min(samples.size(), full - waiting_.size()));
      if (waiting_.size() + part.size() > waiting_.capacity()) waiting_.reserve(full);
      waiting_.insert(waiting_.end(), part.begin(), part.end());
      samples = samples.subspan(part.size());
      if (waiting_.size() == full) encodeWaiting();
    }
  }

 protected:
  PieceWriter(Encoder first, std::size_t threads)
      : current_{std::move(first)}, threads_{std::clamp<std::size_t>(threads, 1, kMostAtOnce)} {}

  /// Comes before the first write(). Both are in samples of all channels.
  void cutInto(std::size_t piece, std::size_t overlap) {
    piece_ = piece;
    overlap_ = overlap;
  }
  Encoder& current() { return current_; }
  /// After this, the current encoder has had all the audio.
  void encodeRest() {
    if (isFirst_ || waiting_.size() > overlap_) encodeWaiting();
  }

 private:
  static constexpr std::size_t kMostAtOnce = 8;

  [[nodiscard]] virtual Encoder start() const = 0;
  /// `next` began so many pieces after the current encoder. Writes what that has made up to a place where `next` can
  /// go on, and tells whether there is one.
  virtual bool handOver(Encoder& next, std::size_t pieces) = 0;

  void encodeWaiting() {
    const std::size_t pieces = waiting_.size() > overlap_ ? roundUp(waiting_.size() - overlap_, piece_) / piece_ : 1;
    const auto samplesOf = [&](std::size_t index) {
      const ConstRow rest = ConstRow{waiting_}.subspan(index * piece_);
      return rest.first(std::min(rest.size(), piece_ + overlap_));
    };
    const auto encode = [&](std::size_t index) {
      std::optional<Encoder> next;
      if (!isFirst_ || index > 0) next = start();
      (next ? *next : current_).encode(samplesOf(index));
      return next;
    };
    sideBySide(pieces, threads_, encode, [&](std::size_t index, std::optional<Encoder>& next) {
      if (next && handOver(*next, piecesDone_)) {
        current_ = std::move(*next);
        piecesDone_ = 0;
      } else if (next) {
        current_.encode(samplesOf(index).subspan(overlap_));
      }
      ++piecesDone_;
    });
    isFirst_ = false;
    waiting_.erase(waiting_.begin(), waiting_.end() - static_cast<std::ptrdiff_t>(std::min(overlap_, waiting_.size())));
  }

  Encoder current_;
  std::size_t threads_;
  std::size_t piece_ = 0;
  std::size_t overlap_ = 0;
  std::vector<float> waiting_;
  bool isFirst_ = true;
  std::size_t piecesDone_ = 0;  ///< by the current encoder
};

}  // namespace bandpress
