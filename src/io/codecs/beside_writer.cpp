// Lets a slow encoder work on one batch of samples while the next is made.
#include <future>

#include "io/codecs/writer.h"

namespace bandpress {

namespace {

class BesideWriter final : public Writer {
 public:
  explicit BesideWriter(std::unique_ptr<Writer> writer) : writer_{std::move(writer)} {}

  void write(ConstRow /*samples*/) override { throw Error{"this encoder takes integers"}; }
  void write(std::span<const std::int32_t> samples) override {
    constexpr std::size_t kBatchSamples = std::size_t{1} << 18U;
    filling_.insert(filling_.end(), samples.begin(), samples.end());
    if (filling_.size() >= kBatchSamples) handOver();
  }

  void finish() override {
    if (!filling_.empty()) handOver();
    if (encoding_.valid()) encoding_.get();
    writer_->finish();
  }

 private:
  void handOver() {
    if (encoding_.valid()) encoding_.get();
    std::swap(filling_, batch_);
    filling_.clear();
    encoding_ = std::async(std::launch::async, [this] { writer_->write(std::span<const std::int32_t>{batch_}); });
  }

  std::unique_ptr<Writer> writer_;
  std::vector<std::int32_t> filling_, batch_;
  std::future<void> encoding_;  ///< last, so that it is waited for before the rest goes
};

}  // namespace

std::unique_ptr<Writer> besideTheWork(std::unique_ptr<Writer> writer) {
  return std::make_unique<BesideWriter>(std::move(writer));
}

}  // namespace bandpress
