#pragma once

#include "bandpress/engine/settings.h"
#include "bandpress/meter/loudness.h"

#include "meter/long_term_power.h"

namespace bandpress {

/// The survey for `levels.reference` peak and loudness.
class KeyLevel final : public Sink {
 public:
  KeyLevel(const Format& format, bool withLoudness);
  void write(ConstBlock block) override;

  [[nodiscard]] Decibels peak() const { return toDecibels(peak_); }
  [[nodiscard]] Decibels loudness() const { return meter_ ? meter_->histogram().levelFree() : kSilence; }

 private:
  std::size_t channels_;
  std::optional<LoudnessMeter> meter_;
  float peak_ = 0.0F;
};

/// The survey for `input.spl_db`: the RMS of all channels, with pauses and digitally silent channels left out.
class ActiveLevel final : public Sink {
 public:
  explicit ActiveLevel(const Format& format);
  void write(ConstBlock block) override;

  /// Ends the recording. kSilence if nothing has sounded.
  [[nodiscard]] Decibels finish();

 private:
  void closeStep();

  std::size_t stepFrames_;
  std::size_t filled_ = 0;
  std::vector<double> energies_;
  LongTermPower power_{1};
};

}  // namespace bandpress
