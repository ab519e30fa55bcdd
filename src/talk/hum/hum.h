#pragma once

// Mains hum, for `input.hum_hz`: a survey that finds its lines, and a stage that subtracts them.

#include <deque>
#include <vector>

#include "bandpress/dsp/delay.h"

#include "core/stage.h"
#include "dsp/spectra/line_bank.h"
#include "dsp/stepper.h"
#include "talk/hum/mains.h"

namespace bandpress {

/// Looks for the harmonics of 50 or 60 Hz in stretches of a few seconds. It takes all of a short recording, and ever
/// fewer stretches as a long one goes on.
class HumSurvey final : public Sink {
 public:
  explicit HumSurvey(const Format& format);
  void write(ConstBlock block) override;

  /// The lines that stand out, rising and rounded to 0.01 Hz; none unless they last through much of the recording.
  std::vector<Hertz> finish();

 private:
  struct Measured {
    double weight;  ///< the steps that it stands for
    MainsReading mains;
  };
  void closeStretch();

  MainsMeter meter_;
  Stepper stepper_;
  std::size_t stride_ = 1;  ///< one stretch in so many is measured
  std::vector<Measured> stretches_;
};

/// Follows the amplitude and phase of each line in each channel, and subtracts it. Both are taken mostly from the
/// moments when little else is near the line, so speech passes where a notch would ring.
class HumRemover final : public Stage {
 public:
  /// `lines` rise. `origin` is the position of the first frame in the whole recording.
  HumRemover(const std::vector<Hertz>& lines, const Format& format, FrameCount origin, const Pace& pace);

  [[nodiscard]] std::size_t latency() const override;
  void process(const Parcel& parcel) override;

 private:
  /// The frames of a step that lie between the digital silences at its ends.
  struct Sounding {
    std::size_t first = 0;
    std::size_t end = 0;
  };
  struct Channel {
    std::vector<std::vector<Phasor>> heard;  ///< line by line, at the latest borders
    std::vector<Phasor> pending;             ///< the last step's share of the next border
    std::deque<std::vector<Phasor>> steady;  ///< border by border, from the next step to be played
    std::deque<Sounding> sounding;           ///< step by step, likewise
  };
  void listen(ConstRow step, Channel& channel);
  void fit(Channel& channel) const;
  void play(Channel& channel, Row hum);

  Turnstile turnstile_;
  Stepper stepper_;
  LineBank bank_;
  std::vector<Channel> channels_;
  std::vector<Phasor> starts_, ends_;
  Scratch hum_;
  Delay delay_;
};

/// How much audio on either side decides a frame of HumRemover's output.
Seconds humContext();

}  // namespace bandpress
