#include <algorithm>

#include "bandpress/dsp/interleave.h"
#include "bandpress/io/output_file.h"

#include "io/codecs/raw_source.h"

namespace bandpress {

namespace {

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

 private:
  std::shared_ptr<const Descriptor> file_ = namelessFile("the temporary copy of the audio (in TMPDIR)");
  std::size_t channels_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<Spool> temporarySpool(std::size_t channels) { return std::make_unique<FileSpool>(channels); }

}  // namespace bandpress
