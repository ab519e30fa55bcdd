#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/core/stream.h"

namespace bandpress {

/// Reads a recording, silences samples that are not audio, and notes its peak and offset.
class Guard final : public Source {
 public:
  /// `role` names the recording in warnings. `tap` gets what was read.
  Guard(const Recording& recording, std::string role, Sink* tap = nullptr)
      : source_{recording.open()},
        format_{recording.format},
        role_{std::move(role)},
        tap_{tap},
        sums_(format_.channels) {}

  std::size_t read(Block block) override;
  void report(Warnings& warnings) const;
  [[nodiscard]] Decibels peak() const { return toDecibels(peak_); }
  /// The mean of a channel, if it is large enough to matter and more than the audio itself can explain.
  [[nodiscard]] std::optional<double> offset() const;

 private:
  void mend(Row row, std::size_t channel);

  std::unique_ptr<Source> source_;
  Format format_;
  std::string role_;
  Sink* tap_;
  std::vector<double> sums_;
  FrameCount position_ = 0;
  float peak_ = 0.0F;
  FrameCount damaged_ = 0;
  FrameCount firstFrame_ = 0;
  std::size_t firstChannel_ = 0;
};

}  // namespace bandpress
