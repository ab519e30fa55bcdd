#pragma once

#include "bandpress/engine/run.h"

namespace bandpress {

/// Keeps a row of peaks, but only the stretches in which one reaches a floor. The others come back as 0.
class PeakSpool final : public Spool {
 public:
  PeakSpool(const RunOptions& options, Decibels floor);

  void write(ConstBlock block) override;
  /// Comes before replay().
  void finish();
  /// It never ends.
  [[nodiscard]] std::unique_ptr<Source> replay() const override;

 private:
  void closeStretch();
  void flush();

  std::unique_ptr<Spool> records_;  ///< each is the number of stretches left out before one, and then that one
  float floor_;
  std::vector<float> waiting_;  ///< records, of which the last is still open
  std::size_t filled_ = 0;
  float skipped_ = 0.0F;
};

}  // namespace bandpress
