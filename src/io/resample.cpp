#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "bandpress/io/input_file.h"

namespace bandpress {

namespace {

constexpr std::size_t kInputFrames = 4096;

void check(soxr_error_t error) {
  if (error != nullptr) throw Error{std::string{"cannot resample: "} + error};
}

std::vector<float*> rowsOf(Block block) {
  std::vector<float*> rows(block.rows());
  for (std::size_t row = 0; row < rows.size(); ++row) rows[row] = block[row].data();
  return rows;
}

/// libsoxr removes its own filter's delay. It is fed silence after the end, and we count the frames.
class Resampler final : public Source {
 public:
  Resampler(const Recording& recording, Hertz rate)
      : source_{recording.open()},
        input_{recording.format.channels, kInputFrames},
        from_{recording.format.rate},
        to_{rate} {
    const soxr_io_spec_t rows = soxr_io_spec(SOXR_FLOAT32_S, SOXR_FLOAT32_S);
    soxr_error_t error = nullptr;
    soxr_.reset(soxr_create(recording.format.rate.value, rate.value, static_cast<unsigned>(recording.format.channels),
                            &error, &rows, nullptr, nullptr));
    check(error);
  }

  std::size_t read(Block block) override {
    expectRows(block, input_.block().rows());
    std::size_t done = 0;
    while (done < block.frames()) {
      if (waiting_.frames() == 0) refill();
      const auto owed = static_cast<std::size_t>(resampledLength(taken_, from_, to_) - given_);
      if (ended_ && owed == 0) break;
      const std::size_t room = block.frames() - done;
      const std::size_t made = convert(block.frames(done, ended_ ? std::min(room, owed) : room));
      done += made;
      given_ += static_cast<FrameCount>(made);
    }
    return done;
  }

 private:
  void refill() {
    waiting_ = input_.block();
    const std::size_t count = ended_ ? 0 : source_->read(waiting_);
    clear(waiting_.frames(count, kInputFrames - count));
    taken_ += static_cast<FrameCount>(count);
    ended_ = count < kInputFrames;
  }

  std::size_t convert(Block out) {
    std::size_t used = 0;
    std::size_t made = 0;
    check(soxr_process(soxr_.get(), rowsOf(waiting_).data(), waiting_.frames(), &used, rowsOf(out).data(), out.frames(),
                       &made));
    waiting_ = waiting_.frames(used, waiting_.frames() - used);
    return made;
  }

  std::unique_ptr<Source> source_;
  Buffer input_;
  Hertz from_;
  Hertz to_;
  Block waiting_;
  FrameCount taken_ = 0;
  FrameCount given_ = 0;
  bool ended_ = false;
  std::unique_ptr<soxr, decltype(&soxr_delete)> soxr_{nullptr, soxr_delete};
};

}  // namespace

FrameCount resampledLength(FrameCount frames, Hertz from, Hertz to) {
  return from == to ? frames : std::llround(static_cast<double>(frames) * to.value / from.value);
}

Recording resampled(const Recording& recording, Hertz rate) {
  if (recording.format.rate == rate) return recording;
  Format format = recording.format;
  format.rate = rate;
  return {format, [recording, rate] { return std::make_unique<Resampler>(recording, rate); }};
}

}  // namespace bandpress
