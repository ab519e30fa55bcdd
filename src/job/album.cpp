#include "job/album.h"

#include <algorithm>

#include "bandpress/core/relay.h"

#include "job/sources.h"

namespace bandpress {

namespace {

/// The loudness that the job would have with a gain in place of its target; with no gain, before the limiter too.
LoudnessHistogram measureJob(const Job& job, std::optional<Decibels> gain) {
  Warnings unheard;  // the run that writes the file gives them again
  const InputFile input{job.input, unheard};
  const Format& format = input.info().format;
  RunOptions options = runOptionsFor(input, job.options, unheard);
  options.loudnessGain = gain.value_or(Decibels{});
  LoudnessMeter meter{format};
  run(job.planner->trialPlanFor(format.rate, gain.has_value()), input.recording(), meter, options, unheard);
  return meter.histogram();
}

}  // namespace

void levelAlbum(std::vector<Job>& jobs, const Planner& planner, std::size_t workers, Warnings& warnings) {
  const auto measure = [&](std::optional<Decibels> gain) {
    LoudnessHistogram album;
    Turnstile inOrder;
    Relay::run(std::min(workers, jobs.size()), [&](const Turn& turn) {
      const auto index = static_cast<std::size_t>(turn.index);
      if (index >= jobs.size()) return false;
      LoudnessHistogram track;
      try {
        if (jobs[index].planner == &planner) track = measureJob(jobs[index], gain);
      } catch (const Error&) {
        // The file is no part of the album, and is reported when its turn to be written comes.
      }
      inOrder.pass(turn, [&] { album.include(track); });
      return true;
    });
    return album;
  };
  const OutputSettings& output = planner.preset().settings.output;
  const LoudnessHistogram unlimited = measure({});
  const Decibels headroom{output.ceiling ? -HUGE_VAL : HUGE_VAL};  // the peaks are unknown, so any gain may limit
  const GainSearch search = searchGain(*output.loudness, unlimited, headroom, measure);
  if (!search.met) warnings.add(describeMiss(search, *output.loudness));
  for (Job& job : jobs)
    if (job.planner == &planner) job.albumGain = search.gain;
}

}  // namespace bandpress
