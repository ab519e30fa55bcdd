#pragma once

// Talk, music or pause, for each moment of a recording.

#include <vector>

#include "bandpress/talk/timeline.h"

#include "dsp/course.h"
#include "dsp/stepper.h"
#include "talk/timeline/cues.h"

namespace bandpress {

struct Timeline {
  /// All but the last are from 0 to 1. What is neither talk nor music is a pause.
  enum Lane : std::size_t {
    Talk,    ///< words, with their consonants and the gaps between them
    Voice,   ///< the vowels of those words, or their whisper
    Music,   ///< by itself, or louder than any talk
    Bed,     ///< music under talk
    Height,  ///< of the voice within half a second above the noise, in dB

    Lanes
  };

  std::vector<TimelineFindings> found;  ///< for each group of channels
  Course course;

  [[nodiscard]] const TimelineFindings& of(const LinkGroup& group) const { return found[placeOf(group)]; }
  [[nodiscard]] std::size_t rowOf(const LinkGroup& group, Lane lane) const { return placeOf(group) * Lanes + lane; }
  /// Whether there is enough of it to learn from: a word or two.
  [[nodiscard]] bool hasTalk(const LinkGroup& group) const;

 private:
  [[nodiscard]] std::size_t placeOf(const LinkGroup& group) const;
};

class TimelineSurvey final : public Sink {
 public:
  /// The groups may share channels.
  TimelineSurvey(const Format& format, std::vector<LinkGroup> groups, SpoolMaker spools);
  void write(ConstBlock block) override;
  Timeline finish();

 private:
  /// `spectra` has a row for each channel, or none after the end.
  void hear(ConstBlock spectra);

  std::size_t channels_;
  std::vector<LinkGroup> groups_;
  SpoolMaker spools_;
  Stepper stepper_;
  Narrowband narrowband_;
  std::vector<CueFinder> finders_;
  Buffer power_;
  std::vector<float> column_;
  std::size_t steps_ = 0;
  Course cues_;
};

}  // namespace bandpress
