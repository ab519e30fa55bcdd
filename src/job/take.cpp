#include "job/take.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"

#include "core/splice.h"
#include "engine/excerpt.h"
#include "job/sources.h"

namespace bandpress {

namespace {

Hertz askedRate(const Job& job, Hertz inputRate, Warnings& warnings) {
  if (job.options.rate) return checkedRate(*job.options.rate);
  // To resample a lossy file afterwards would be to encode it twice.
  const std::optional<Hertz> required = job.requirements != nullptr ? job.requirements->onlyRate() : std::nullopt;
  if (!required || *required == inputRate || !isLossyOutput(job.output)) return inputRate;
  warnings.add(
      fmt::format("{}: is resampled from {:g} Hz to the {:g} Hz that --require asks for; --rate chooses another",
                  job.output.string(), inputRate.value, required->value));
  return checkedRate(*required);
}

}  // namespace

Hertz checkedRate(Hertz rate) {
  const double whole = std::round(within("--rate", rate.value, kMinRate.value, kMaxRate.value, "a rate in Hz"));
  if (std::abs(rate.value - whole) > 1e-6)
    throw SettingsError{fmt::format("--rate: expected a whole number of Hz, such as 44100; found {}", rate.value)};
  return {whole};
}

Track::Track(const Job& itsJob, Warnings& itsWarnings)
    : job{itsJob},
      warnings{itsWarnings},
      input{job.input, warnings},
      frames{input.info().frames},
      wanted{.encoding = job.options.encoding,
             .dither = job.options.dither,
             .original = &input,
             .bitrate = job.options.bitrate,
             .tags = job.options.tags,
             .cover = job.options.cover},
      format{input.info().format} {
  const Hertz asked = askedRate(job, format.rate, warnings);
  format.rate = nearestRate(job.output, asked, wanted);
  if (format.rate != asked)
    warnings.add(fmt::format("{}: is resampled to {:g} Hz, because this type of file cannot hold {:g} Hz{}",
                             job.output.string(), format.rate.value, asked.value,
                             wanted.bitrate ? fmt::format(" at {:g} kbit/s", *wanted.bitrate) : ""));
}

Take::Take(std::span<const Job> jobs, std::span<Warnings> warnings) {
  refuseTwoPipes(jobs.front().input, jobs.front().options);
  for (std::size_t j = 0; j < jobs.size(); ++j) tracks_.emplace_back(jobs[j], warnings[j]);
  Track& first = tracks_.front();
  info_ = first.input.info();
  recording_ = first.input.recording();
  options_ = runOptionsFor(first.input, first.job.options, first.warnings);
  if (tracks_.size() > 1) join();
  if (options_.excerpt) {
    first.frames = options_.excerpt->frames;
    first.wanted.firstFrame = options_.excerpt->first;
  }
  cutOutputs();
  if (const Hertz rate = outputFormat().rate; rate != info_.format.rate)
    options_.rateChange = {rate, [rate](const Recording& audio) { return resampled(audio, rate); }};
  if (std::ranges::any_of(jobs, [](const Job& job) { return isLossyOutput(job.output); }))
    options_.trialEncoding = [this](const auto& render, Sink& decoded) { encodeOnTrial(render, decoded); };
}

void Take::join() {
  std::vector<Recording> inputs;
  std::vector<Recording> keys;
  info_.frames = 0;
  for (Track& track : tracks_) {
    track.frames = exactLength(track.input);
    info_.frames += track.frames;
    inputs.push_back(track.input.recording());
    options_.inputStep = std::max(options_.inputStep, stepOf(track.input.info()));
    if (!track.job.hasOwnSidechain) continue;
    if (const auto key = openAt(track.job.options.sidechain, info_.format.rate, "side-chain", track.warnings))
      keys.push_back(stretchOf(*key, {0, track.frames}, track.frames + 1));  // cut, or filled with silence
    if (keys.back().format.channels != keys.front().format.channels)
      throw Error{track.job.options.sidechain.string() + ": --gapless needs side-chains with equally many channels"};
  }
  recording_ = joined(inputs);
  if (!keys.empty()) options_.sidechain = joined(keys);
}

/// Rounds the joins and not the lengths, so that the errors of a changed rate do not add up.
void Take::cutOutputs() {
  const auto inOutput = [&](FrameCount frame) {
    return resampledLength(frame, info_.format.rate, outputFormat().rate);
  };
  FrameCount start = 0;
  for (Track& track : tracks_) {
    track.wanted.frames = inOutput(start + track.frames) - inOutput(start);
    start += track.frames;
  }
}

void Take::encodeOnTrial(const std::function<void(Sink&)>& render, Sink& decoded) const {
  std::vector<std::unique_ptr<OutputFile>> trials;
  Dealer dealer;
  for (const Track& track : tracks_) dealer.add(*trials.emplace_back(track.trial()), track.wanted.frames);
  render(dealer);
  Warnings unheard;
  for (const auto& trial : trials) {
    trial->finish();
    drain(*trial->decoded(unheard).open(), info_.format.channels, decoded);
  }
}

}  // namespace bandpress
