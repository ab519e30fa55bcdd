#pragma once

#include <cstdint>
#include <vector>

#include "bandpress/core/buffer.h"

namespace bandpress {

/// A fair sample of the moments of a recording, for percentiles: all of a short one, and at most `most` of a long one.
/// Each entry is the mean of two successive moments, which spans about a tenth of a second. Moments that hold any
/// digital silence are left out.
class PowerSample {
 public:
  explicit PowerSample(std::size_t most = 4096) : most_{most} {}

  /// `sounding` is the share of this moment that is not digital silence.
  void add(ConstRow powers, double sounding);

  /// In order of time, each with a power for each listener.
  [[nodiscard]] const std::vector<std::vector<float>>& entries() const { return entries_; }

 private:
  void thin();

  std::size_t most_;
  std::vector<float> previous_;
  std::uint64_t offered_ = 0;
  std::uint64_t bar_ = UINT64_MAX;  ///< an entry stays while its lot is at most this
  std::vector<std::uint64_t> lots_;
  std::vector<std::vector<float>> entries_;
};

}  // namespace bandpress
