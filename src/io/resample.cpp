#include <soxr.h>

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

/// libsoxr removes its own filter's delay.
class Resampler final : public Source {
 public:
  Resampler(const Recording& recording, Hertz rate)
      : source_{recording.open()}, input_{recording.format.channels, kInputFrames} {
    const soxr_io_spec_t rows = soxr_io_spec(SOXR_FLOAT32_S, SOXR_FLOAT32_S);
    soxr_error_t error = nullptr;
    soxr_.reset(soxr_create(recording.format.rate.value, rate.value, static_cast<unsigned>(recording.format.channels),
                            &error, &rows, nullptr, nullptr));
    check(error);
  }

  std::size_t read(Block block) override {
    std::size_t done = 0;
    while (done < block.frames()) {
      if (waiting_.frames() == 0 && !ended_) refill();
      const bool draining = waiting_.frames() == 0;
      const std::size_t made = convert(block.frames(done, block.frames() - done));
      if (draining && made == 0) break;
      done += made;
    }
    return done;
  }

 private:
  void refill() {
    waiting_ = input_.block().frames(0, source_->read(input_.block()));
    ended_ = waiting_.frames() < kInputFrames;
  }

  std::size_t convert(Block out) {
    std::size_t used = 0;
    std::size_t made = 0;
    check(soxr_process(soxr_.get(), waiting_.frames() == 0 ? nullptr : rowsOf(waiting_).data(), waiting_.frames(),
                       &used, rowsOf(out).data(), out.frames(), &made));
    waiting_ = waiting_.frames(used, waiting_.frames() - used);
    return made;
  }

  std::unique_ptr<Source> source_;
  Buffer input_;
  Block waiting_;
  bool ended_ = false;
  std::unique_ptr<soxr, decltype(&soxr_delete)> soxr_{nullptr, soxr_delete};
};

}  // namespace

Recording resampled(const Recording& recording, Hertz rate) {
  if (recording.format.rate == rate) return recording;
  Format format = recording.format;
  format.rate = rate;
  return {format, [recording, rate] { return std::make_unique<Resampler>(recording, rate); }};
}

}  // namespace bandpress
