#include "job/progress.h"

#include <algorithm>
#include <cmath>

#include "io/kinds/file_type.h"

namespace bandpress {

namespace {

// Costs are times for one sample, on two threads, in about those of a survey.
constexpr double kPlainPass = 0.3;
constexpr double kLimiterCost = 0.6;
constexpr double kSearchCost = 1.0;
constexpr double kMaskingCost = 15.0;

double costOf(const ProcessorSettings& processor) {
  const FilterbankSettings& bank = processor.filterbank;
  return bank.type != FilterbankType::Erb ? 0.5 : bank.bandRate == BandRate::Reduced ? 2.0 : 3.5;
}

/// Only MP3 is encoded by all threads, so beside the other work the rest take longer where there are more.
double encodingCostOf(const Track& track) {
  if (!track.isLossy) return 0.0;
  const InputFile input = track.input();
  const FileType::Coder coder = typeOfOutput(track.job.output, &input).coder;
  if (coder == FileType::Coder::Mp3) return 7.0;
  const bool isOwn = coder == FileType::Coder::Opus || coder == FileType::Coder::Vorbis;
  return (isOwn ? 6.0 : 10.0) * static_cast<double>(std::min<std::size_t>(track.wanted.threads, 4));
}

/// The share of work that is done, where it is not known how many rounds it takes, and each takes `share` of the rest.
double afterRounds(int rounds, double ofNext, double share) {
  return 1.0 - std::pow(1.0 - share, rounds) * (1.0 - share * ofNext);
}

}  // namespace

Progress::Progress(const Take& take, const Plan& plan, Advance advance, std::function<void(RunPhase)> enter)
    : advance_{std::move(advance)},
      enter_{std::move(enter)},
      inputFrames_{static_cast<double>(take.info().frames + 1)},
      surveys_{surveyPasses(plan.settings())} {
  for (const FrameCount frames : take.outputLengths()) outputFrames_ += static_cast<double>(frames + 1);
  const Settings& settings = plan.settings();
  listening_.cost = surveys_;
  processing_.cost = kPlainPass;
  for (const ProcessorSettings& processor : settings.chain) {
    const bool isSurveyed = surveys_ > 1 && &processor != &settings.chain.back();
    (isSurveyed ? listening_ : processing_).cost += costOf(processor);
  }
  const OutputSettings& output = settings.output;
  const bool masks = output.ceiling && output.limiter == LimiterType::Masking;
  const bool searches = output.loudness && !take.runOptions().loudnessGain;
  if (output.ceiling) (searches ? finishing_ : processing_).cost += kLimiterCost;
  finishing_.cost += (masks ? kMaskingCost : 0.0) + (searches ? kSearchCost : 0.0);
  encoding_.cost = encodingCostOf(take.tracks().front()) * outputFrames_ / inputFrames_;
}

void Progress::passed(int pass, FrameCount frames) {
  constexpr double kShareOfPass = 0.3;
  const double part = std::min(1.0, static_cast<double>(frames) / inputFrames_);
  if (pass < surveys_) return reach(listening_, (pass + part) / surveys_, RunPhase::Listening);
  if (pass == surveys_) return reach(processing_, part, RunPhase::Processing);
  reach(finishing_, afterRounds(pass - surveys_ - 1, part, kShareOfPass), RunPhase::Processing);
}

void Progress::beginEncoding() {
  ++encodings_;
  reach(finishing_, 1.0, encodings_ > 1 ? RunPhase::EncodingAgain : RunPhase::Encoding);
}

void Progress::encoded(FrameCount frames) {
  constexpr double kShareOfEncoding = 0.85;  // the rest is for reading it back
  if (encoding_.cost == 0.0) return;
  const double part = std::min(1.0, static_cast<double>(frames) / outputFrames_);
  reach(encoding_, afterRounds(std::max(encodings_ - 1, 0), part, kShareOfEncoding), RunPhase::Encoding);
}

void Progress::finish() {
  if (advance_) advance_(1.0 - told_);
}

void Progress::reach(Part& part, double done, RunPhase phase) {
  const std::scoped_lock lock{mutex_};
  if (phase > phase_ || phase == RunPhase::EncodingAgain) {
    phase_ = phase;
    if (enter_) enter_(phase);
  }
  part.done = std::max(part.done, done);
  double cost = 0.0;
  double spent = 0.0;
  for (const Part* each : {&listening_, &processing_, &finishing_, &encoding_}) {
    cost += each->cost;
    spent += each->cost * each->done;
  }
  if (advance_) advance_(spent / cost - told_);
  told_ = spent / cost;
}

}  // namespace bandpress
