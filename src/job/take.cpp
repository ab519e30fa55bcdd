#include "job/take.h"

#include <fmt/format.h>
#include <algorithm>

#include "bandpress/core/limits.h"

#include "core/splice.h"
#include "engine/excerpt.h"
#include "job/sources.h"
#include "job/workers.h"

namespace bandpress {

namespace {

Hertz askedRate(const Job& job, Hertz inputRate, bool isLossy, Warnings& warnings) {
  if (job.options.rate) return checkedRate(*job.options.rate);
  // To resample a lossy file afterwards would be to encode it twice.
  const std::optional<Hertz> required = job.options.require ? job.options.require->onlyRate() : std::nullopt;
  if (!required || *required == inputRate || !isLossy) return inputRate;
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
    : Track{itsJob, itsWarnings, InputFile{itsJob.input, itsJob.options.choice, itsWarnings}} {}

Track::Track(const Job& itsJob, Warnings& itsWarnings, const InputFile& input)
    : job{itsJob},
      warnings{itsWarnings},
      info{input.info()},
      frames{info.frames},
      wanted{.encoding = job.options.encoding,
             .dither = job.options.dither,
             .bitrate = job.options.bitrate,
             .tags = job.options.tags,
             .cover = job.options.cover,
             .threads = orProcessors(job.options.threads),
             .ceiling = job.planner->preset().settings.output.ceiling},
      format{downmixed(info.format, job.options.downmix)},
      isLossy{isLossyOutput(job.output, {.original = &input})},
      kept_{input} {
  const Hertz asked = askedRate(job, format.rate, isLossy, warnings);
  format.rate = nearestRate(job.output, asked, wantedOf(input));
  if (format.rate != asked)
    warnings.add(fmt::format("{}: is resampled to {:g} Hz, because this type of file cannot hold {:g} Hz{}",
                             job.output.string(), format.rate.value, asked.value,
                             wanted.bitrate ? fmt::format(" at {:g} kbit/s", *wanted.bitrate) : ""));
}

OutputOptions Track::wantedOf(const InputFile& original) const {
  OutputOptions options = wanted;
  options.original = &original;
  return options;
}

std::unique_ptr<OutputFile> Track::create(Destination& destination, std::function<void(FrameCount)> progress) const {
  const InputFile original = input();
  OutputOptions options = wantedOf(original);
  options.progress = std::move(progress);
  return createOutput(destination, job.output, format, options, warnings);
}

std::unique_ptr<OutputFile> Track::trial() const { return createTrial(job.output, format, wantedOf(input())); }

double Track::roundingError() const { return roundingErrorOf(job.output, wantedOf(input())); }

Take::Take(std::span<const Job> jobs, std::span<Warnings> warnings) {
  refuseTwoPipes(jobs.front().input, jobs.front().options);
  Track& first = tracks_.emplace_back(jobs.front(), warnings.front());
  info_ = first.info;
  recording_ = first.input().recording();
  options_ = runOptionsFor(first.input(), first.job.options, first.warnings);
  options_.roundingError = first.roundingError();
  if (jobs.size() > 1) join(jobs, warnings);
  if (options_.excerpt) {
    first.frames = options_.excerpt->frames;
    first.wanted.firstFrame = options_.excerpt->first;
  }
  cutOutputs();
  if (const Hertz rate = outputFormat().rate; rate != info_.format.rate)
    options_.rateChange = {rate, [rate](const Recording& audio) { return resampled(audio, rate); }};
  if (std::ranges::none_of(tracks_, &Track::isLossy)) return;
  options_.trialEncoding = [this](const auto& render, Sink& decoded) { encodeOnTrial(render, decoded); };
  options_.sampleEncoding = [this](const auto& render, Sink& decoded) { encodeSample(render, decoded); };
}

void Take::join(std::span<const Job> jobs, std::span<Warnings> warnings) {
  std::vector<Recording> inputs;
  std::vector<Recording> keys;
  info_.frames = 0;
  for (std::size_t j = 0; j < jobs.size(); ++j) {
    Track& track = j == 0 ? tracks_.front() : tracks_.emplace_back(jobs[j], warnings[j]);
    track.frames = exactLength(track.input());
    info_.frames += track.frames;
    inputs.push_back(reopened(track.job.input, track.job.options.choice, track.info.format, track.warnings));
    options_.inputStep = std::max(options_.inputStep, stepOf(track.info));
    options_.roundingError = std::max(options_.roundingError, track.roundingError());
    std::ignore = track.trial();  // so that a refusal comes before the work
    track.release();
    if (!track.job.hasOwnSidechain) continue;
    const std::filesystem::path& path = track.job.options.sidechain;
    const Recording key = reopened(path, {}, InputFile{path, track.warnings}.info().format, track.warnings);
    // Cut, or filled with silence.
    keys.push_back(
        stretchOf(atRate(key, info_.format.rate, "side-chain", track.warnings), {0, track.frames}, track.frames + 1));
    if (keys.back().format.channels != keys.front().format.channels)
      throw Error{path.string() + ": --gapless needs side-chains with equally many channels"};
  }
  recording_ = joined(inputs);
  if (!keys.empty()) options_.sidechain = joined(keys);
}

std::vector<FrameCount> Take::inputLengths() const {
  std::vector<FrameCount> lengths(tracks_.size());
  std::ranges::transform(tracks_, lengths.begin(), &Track::frames);
  return lengths;
}

std::vector<FrameCount> Take::outputLengths() const {
  std::vector<FrameCount> lengths(tracks_.size());
  std::ranges::transform(tracks_, lengths.begin(), [](const Track& track) { return track.wanted.frames; });
  return lengths;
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
  Warnings unheard;
  std::unique_ptr<OutputFile> trial;
  const auto open = [&](std::size_t track) -> Sink& { return *(trial = tracks_[track].trial()); };
  const auto close = [&](std::size_t) {
    trial->finish();
    drain(*trial->decoded(unheard).open(), outputFormat().channels, decoded);
  };
  Dealer dealer{outputLengths(), open, close};
  render(dealer);
  dealer.finish();
}

void Take::encodeSample(const std::function<void(Sink&)>& render, Sink& decoded) const {
  std::unique_lock opening{opening_};
  const std::unique_ptr<OutputFile> trial = std::ranges::find(tracks_, true, &Track::isLossy)->trial();
  opening.unlock();
  render(*trial);
  trial->finish();
  Warnings unheard;
  drain(*trial->decoded(unheard).open(), outputFormat().channels, decoded);
}

}  // namespace bandpress
