// Writes one track's output, and describes and judges the finished file.
#pragma once

#include "job/take.h"

namespace bandpress {

class TrackWriter final : public Sink {
 public:
  /// Reserves the file, so that a refusal comes before the work.
  TrackWriter(const Track& track, Destination& destination);

  void write(ConstBlock block) override;
  [[nodiscard]] double roundingError() const { return output_->roundingError(); }
  [[nodiscard]] std::string codec() const { return output_->codec(); }

  /// Completes the file, and gives the result its "output" and its "require". `peak` is that of what was written.
  /// The figures of a lossy file are those of its decoded audio.
  void finish(Decibels peak, bool measures, Json& result);

 private:
  [[nodiscard]] bool isMeasured() const;
  void addFigures(Json& result) const;

  const Track& track_;
  std::unique_ptr<OutputFile> output_;
  std::unique_ptr<OutputFile> copy_;  ///< to be measured in place of an output that cannot be read back
  FrameCount frames_ = 0;
};

}  // namespace bandpress
