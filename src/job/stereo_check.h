#pragma once

// Points out a voice that is in one ear only, or that cancels in mono.

#include <optional>

#include "bandpress/core/error.h"
#include "bandpress/engine/findings.h"

#include "meter/sides.h"

namespace bandpress {

/// Audio that is not plain stereo passes unchecked.
class StereoCheck final : public Sink {
 public:
  explicit StereoCheck(const Format& format);
  void write(ConstBlock block) override;
  /// Where a leveller has found talk, one speaker of several is enough for a warning. Music may have its reasons, so
  /// other sound gets one only if nearly all of it is so.
  void report(const Findings& findings, Warnings& warnings) const;

 private:
  std::optional<SideMeter> meter_;
};

}  // namespace bandpress
