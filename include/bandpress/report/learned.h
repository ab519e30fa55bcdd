#pragma once

// What the surveys of a run found, beside the bands and channels that it is for. All count from 0, and in JSON from 1.

#include "bandpress/engine/findings.h"
#include "bandpress/engine/plan.h"
#include "bandpress/report/page.h"

namespace bandpress {

struct LearnedBand {
  std::size_t band;
  LinkGroup channels;
  Hertz low, high;
  BandFindings found;
  std::optional<Decibels> threshold;  ///< in dB re 1.0; none where the band has no threshold or is idle
};

struct LearnedProcessor {
  std::size_t processor;
  Reference reference;
  std::vector<LearnedBand> bands{};  ///< those that are not off, group by group
  std::vector<std::pair<LinkGroup, LevellerFindings>> leveller{};
  std::vector<NoiseRange> noise{};
  std::string name{};
};

/// Only what the settings left to a survey.
struct Learned {
  std::optional<std::vector<Hertz>> hum{};
  std::optional<Decibels> inputGain{};
  std::vector<LearnedProcessor> processors{};
  std::vector<TimelineFindings> timeline{};

  [[nodiscard]] bool empty() const { return !hum && !inputGain && processors.empty(); }
};

Learned learnedOf(const Findings& findings, const Plan& plan);
/// Null if it is empty.
Json toJson(const Learned& learned);

}  // namespace bandpress
