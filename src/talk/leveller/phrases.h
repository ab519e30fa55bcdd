#pragma once

// Finds the speech in a stretch of a recording, and cuts it into phrases of even loudness.
//
// A window that slides would blur a loud speaker into a quiet one. Here each way to cut the stretch is weighed by how
// well one loudness fits each of its parts, and each step gets the weighted mean over the parts that hold it. Every
// threshold is soft and relative, so the result follows a gain and never jumps with the last bits of the input.

#include "bandpress/talk/leveller.h"

#include "talk/steps/step_values.h"

namespace bandpress {

/// A value for each step of 40 ms.
struct VoiceSteps {
  StepValues power;        ///< a mean square
  StepValues talk, voice;  ///< the lanes of the timeline
  StepValues bleed;        ///< the power that other speakers would cause here
};

/// A value for each step. Levels are those of the powers, in dB; durations are in steps.
struct Phrases {
  StepValues level;     ///< of the step itself
  StepValues floor;     ///< of the steady noise there
  StepValues activity;  ///< 1 for speech, 0 for anything else
  StepValues loudness;  ///< of the phrase around the step
  StepValues spoken;    ///< how long that phrase is active
  StepValues voiced;    ///< and how long a voice sounds in it
};

/// More of the timeline, for the same steps.
struct SceneSteps {
  StepValues music, bed, height;
  StepValues loudness;  ///< of the whole stretch, where there is music
};

/// Gives only the level, the floor and the activity.
Phrases findSpeech(const VoiceSteps& voice);
/// No phrase is longer than `longest` steps.
Phrases findPhrases(const VoiceSteps& voice, std::size_t longest);

/// The leveller's rule: its gain in dB, for the middle of each step.
StepValues levellerGains(const Phrases& phrases, const SceneSteps& scene, const LevellerSettings& settings,
                         const LevellerFindings& findings);

}  // namespace bandpress
