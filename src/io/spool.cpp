#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "bandpress/dsp/interleave.h"
#include "bandpress/io/output_file.h"

#include "io/codecs/raw_source.h"

namespace bandpress {

namespace {

/// Reads a spool's file, and gives its room back on the way.
class Consumer final : public Source {
 public:
  Consumer(std::shared_ptr<const Descriptor> file, std::unique_ptr<Source> source)
      : file_{std::move(file)}, source_{std::move(source)} {}

  std::size_t read(Block block) override {
    constexpr std::uint64_t kStepBytes = std::uint64_t{8} << 20U;
    const std::size_t count = source_->read(block);
    read_ += count * block.rows() * sizeof(float);
    for (; read_ - released_ >= kStepBytes; released_ += kStepBytes) file_->release({released_, kStepBytes});
    return count;
  }

 private:
  std::shared_ptr<const Descriptor> file_;
  std::unique_ptr<Source> source_;
  std::uint64_t read_ = 0;
  std::uint64_t released_ = 0;
};

class FileSpool final : public Spool {
 public:
  explicit FileSpool(std::size_t channels) : channels_{channels}, samples_(tileFrames(channels) * channels) {}

  void write(ConstBlock block) override {
    expectRows(block, channels_);
    const std::size_t step = tileFrames(channels_);
    for (std::size_t done = 0; done < block.frames(); done += step) {
      const ConstBlock tile = block.frames(done, std::min(step, block.frames() - done));
      interleave(tile, samples_.data());
      file_->append({reinterpret_cast<const char*>(samples_.data()), tile.frames() * channels_ * sizeof(float)});
    }
  }

  [[nodiscard]] std::unique_ptr<Source> replay() const override {
    return openRawSource(file_, {0, file_->size()}, channels_, {});
  }

  [[nodiscard]] std::unique_ptr<Source> consume() override { return std::make_unique<Consumer>(file_, replay()); }

 private:
  std::shared_ptr<const Descriptor> file_ = namelessFile("the temporary copy of the audio (in TMPDIR)");
  std::size_t channels_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<Spool> temporarySpool(std::size_t channels) { return std::make_unique<FileSpool>(channels); }

void checkTemporaryRoom(double bytes) {
  std::error_code unknown;
  const std::filesystem::space_info space = std::filesystem::space(temporaryFolder(), unknown);
  if (unknown || space.capacity == 0 || bytes <= static_cast<double>(space.available)) return;
  throw Error{
      fmt::format("the audio needs {:.0f} MB in {} between its passes, and {:.0f} MB are free there; TMPDIR "
                  "chooses another folder",
                  std::ceil(bytes / 1e6), temporaryFolder(), static_cast<double>(space.available) / 1e6)};
}

}  // namespace bandpress
