#include "job/progress.h"

#include <algorithm>
#include <cmath>

#include "engine/survey/assembly.h"
#include "io/kinds/file_type.h"

namespace bandpress {

namespace {

// Costs are times for one sample, on two threads, in about those of a survey.
constexpr double kPlainPass = 0.2;
constexpr double kLimiterCost = 0.3;
constexpr double kSearchCost = 0.5;
constexpr double kMaskingCost = 15.0;
constexpr double kShareOfSample = 0.3;  ///< of an encoding

double costOf(const ProcessorSettings& processor) {
  const FilterbankSettings& bank = processor.filterbank;
  return bank.type != FilterbankType::Erb ? 0.5 : bank.bandRate == BandRate::Reduced ? 2.0 : 3.5;
}

/// Vorbis is encoded by one thread, so beside the other work it takes longer where there are more.
double encodingCostOf(const Track& track) {
  if (!track.isLossy) return 0.0;
  const InputFile input = track.input();
  const FileType::Coder coder = typeOfOutput(track.job.output, &input).coder;
  if (coder == FileType::Coder::Mp3) return 7.0;
  if (coder != FileType::Coder::Vorbis) return 14.0;
  return 6.0 * static_cast<double>(std::min<std::size_t>(track.wanted.threads, 4));
}

/// The share of work that is done, where it is not known how many rounds it takes, and each takes `share` of the rest.
double afterRounds(int rounds, double ofNext, double share) {
  return 1.0 - std::pow(1.0 - share, rounds) * (1.0 - share * ofNext);
}

}  // namespace

Progress::Progress(const Take& take, const Plan& plan, Advance advance, std::function<void(RunPhase)> enter)
    : advance_{std::move(advance)},
      enter_{std::move(enter)},
      inputFrames_{static_cast<double>(take.info().frames + 1)} {
  for (const FrameCount frames : take.outputLengths()) outputFrames_ += static_cast<double>(frames + 1);
  const Settings& settings = plan.settings();
  // A processor works in the first pass that hears what it gives.
  std::size_t worked = 0;
  const auto costUpTo = [&](std::size_t processor) {
    double cost = 0.0;
    while (worked < processor) cost += costOf(settings.chain[worked++]);
    return cost;
  };
  for (const SurveyPass& pass : surveysOf(settings))
    listening_.push_back({(pass.isLight ? kPlainPass : 1.0) + costUpTo(pass.processor)});
  processing_.cost = kPlainPass + costUpTo(settings.chain.size());
  const OutputSettings& output = settings.output;
  const bool masks = output.ceiling && output.limiter == LimiterType::Masking;
  const bool searches = output.loudness && !take.runOptions().loudnessGain;
  if (output.ceiling) (searches ? finishing_ : processing_).cost += kLimiterCost;
  finishing_.cost += (masks ? kMaskingCost : 0.0) + (searches ? kSearchCost : 0.0);
  encoding_.cost = encodingCostOf(take.tracks().front()) * outputFrames_ / inputFrames_;
  if (output.ceiling || searches) sampling_.cost = kShareOfSample * encoding_.cost;
}

void Progress::sampled() {
  constexpr double kShareOfPart = 0.4;
  reach(sampling_, afterRounds(++samples_, 0.0, kShareOfPart), RunPhase::Processing);
}

void Progress::passed(int pass, FrameCount frames) {
  constexpr double kShareOfPass = 0.3;
  const double part = std::min(1.0, static_cast<double>(frames) / inputFrames_);
  const auto surveys = static_cast<int>(listening_.size());
  if (pass < surveys) return reach(listening_[static_cast<std::size_t>(pass)], part, RunPhase::Listening);
  if (pass == surveys) return reach(processing_, part, RunPhase::Processing);
  reach(finishing_, afterRounds(pass - surveys - 1, part, kShareOfPass), RunPhase::Processing);
}

void Progress::beginEncoding() {
  ++encodings_;
  reach(sampling_, 1.0, RunPhase::Processing);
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
  const auto count = [&](const Part& each) {
    cost += each.cost;
    spent += each.cost * each.done;
  };
  std::ranges::for_each(listening_, count);
  for (const Part& each : {processing_, finishing_, sampling_, encoding_}) count(each);
  if (advance_) advance_(spent / cost - told_);
  told_ = spent / cost;
}

}  // namespace bandpress
