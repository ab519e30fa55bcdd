// Writes one track's output, and describes and judges the finished file.
#pragma once

#include "job/take.h"

namespace bandpress {

class TrackWriter final : public Sink {
 public:
  /// Reserves the file, so that a refusal comes before the work.
  TrackWriter(const Track& track, Destination& destination);

  void write(ConstBlock block) override;

  /// Completes the file, and gives the result its output and its verdict.
  void finish(bool measures, Result& result);

  /// Gives its descriptor back, and with it the lock that keeps other runs away.
  void close() { output_->close(); }

 private:
  [[nodiscard]] bool isMeasured() const;

  const Track& track_;
  std::unique_ptr<OutputFile> output_;
  std::unique_ptr<OutputFile> copy_;  ///< to be measured in place of an output that cannot be read back
  FrameCount frames_ = 0;
  float peak_ = 0.0F;
};

}  // namespace bandpress
