#pragma once

// From the cues of a passage to what it holds. Each gives a value from 0 to 1 for each step.

#include <array>

#include "talk/steps/step_values.h"
#include "talk/timeline/cues.h"

namespace bandpress {

struct Cues {
  std::array<StepValues, cue::Count> rows;
  StepValues power;     ///< above 150 Hz, where no rumble is
  StepValues harmonic;  ///< 1 where the ripple has a pitch
};

struct Talk {
  StepValues voice;   ///< 1 in a vowel, or in a whisper
  StepValues words;   ///< 1 also in what belongs to those
  StepValues height;  ///< of the voice nearby above the noise, in dB
};
Talk findTalk(const Cues& cues);

struct Music {
  StepValues alone;  ///< 1 where it is all that there is, or the loudest of it
  StepValues bed;    ///< 1 where its notes sound in the gaps of something louder
};
Music findMusic(const Cues& cues);

}  // namespace bandpress
