#pragma once

// What a job did and found. Bands, processors and tracks count from 0, and in JSON from 1.

#include "bandpress/engine/loudness_search.h"
#include "bandpress/job/requirements.h"
#include "bandpress/preset/preset.h"
#include "bandpress/report/describe.h"
#include "bandpress/report/learned.h"

namespace bandpress {

/// An input or an output.
struct FileSummary {
  std::filesystem::path path{};
  std::string encoding{};
  Hertz rate{};
  FrameCount frames = 0;
  std::optional<Decibels> samplePeak{};
  std::optional<std::size_t> clippedSamples{};  ///< of an output
  std::optional<Figures> figures{};             ///< where it was measured; of a lossy output, as it decodes
  std::optional<double> bitrate{};              ///< of a lossy output, in kbit/s
};

/// What a gain did over the whole run. A band's is that before its make-up and the mix.
struct GainRange {
  Decibels least, mean, most;

  [[nodiscard]] Decibels mostReduction() const { return std::max(Decibels{}, -least); }
};

struct BandResult {
  std::size_t processor, band;
  Hertz low, high;
  GainRange gain;
  Decibels makeup;  ///< the most of any link group
};

struct LoudnessResult {
  Decibels target;
  GainSearch search;
  bool dualMono;  ///< its figures count mono on two loudspeakers
};

struct LimiterResult {
  Decibels ceiling;
  Decibels held;  ///< less than the ceiling where an encoder adds to the peaks
  GainRange gain;
};

struct Result {
  /// Only a batch gives any but the first, and those have little more than their paths.
  enum class Status { Done, Skipped, Failed, LeftOut, Listed };
  Status status = Status::Done;
  FileSummary input{}, output{};
  std::string preset{};
  std::string reason{};  ///< why it failed or was left out
  std::string command{};
  std::size_t channels = 0;
  std::optional<Seconds> start{};     ///< of an excerpt
  std::size_t track = 0, tracks = 1;  ///< of a gapless recording
  std::vector<BandResult> bands{};
  std::map<std::size_t, GainRange> levellers{};  ///< by processor
  std::optional<LoudnessResult> loudness{};
  std::optional<Decibels> albumGain{};
  std::optional<LimiterResult> limiter{};
  Learned learned{};
  std::optional<Verdict> verdict{};
  std::vector<std::string> warnings{};
  Seconds elapsed{};
  double timesRealTime = 0.0;
  std::size_t outputChannels = 0;         ///< `channels`, unless they were mixed down
  std::vector<std::string> processors{};  ///< their names; empty where one has none
};

struct Analysis {
  std::filesystem::path path;
  FileFigures figures;
  std::optional<Seconds> start;   ///< of an excerpt
  std::vector<BandLevels> bands;  ///< with a preset
  Learned learned;
  std::optional<Verdict> verdict;
  std::vector<std::string> warnings;
};

/// What --json prints.
Json toJson(const Result& result);
Json toJson(const Analysis& analysis);

}  // namespace bandpress
