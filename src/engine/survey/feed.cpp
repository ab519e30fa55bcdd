#include "engine/survey/feed.h"

#include <algorithm>

#include "bandpress/core/clip.h"
#include "engine/guard.h"
#include "engine/outlet.h"
#include "engine/plain_stages.h"

namespace bandpress {

namespace {

class Wait final : public Stage {
 public:
  Wait(std::size_t channels, std::size_t frames) : frames_{frames}, delay_{channels, frames} {}
  [[nodiscard]] std::size_t latency() const override { return frames_; }
  void process(const Parcel& parcel) override {
    turnstile_.pass(parcel.turn, [&] { delay_.process(parcel.audio); });
  }

 private:
  Turnstile turnstile_;
  std::size_t frames_;
  Delay delay_;
};

}  // namespace

Feed::Feed(const Recording& recording, std::string role, const RunOptions& options, const Pace& pace,
           Warnings& warnings)
    : recording_{recording}, role_{std::move(role)}, options_{options}, pace_{pace}, warnings_{warnings} {}

void Feed::amplify(Decibels gain) {
  if (gain == Decibels{}) return;
  keyGain_ = keyGain_ + gain;
  add({.make = [gain](FrameCount) { return std::make_unique<Gain>(gain); }, .costly = false});
}

void Feed::cut(FrameCount origin, Stretch shown) {
  origin_ = origin;
  shown_ = shown;
}

void Feed::survey(std::vector<Step> surveyors) {
  std::vector<Step> steps = steps_;
  std::unique_ptr<Spool> kept;
  if (std::ranges::any_of(steps_, &Step::costly)) {
    kept = newSpool(options_, format().channels);
    steps.push_back({[&](FrameCount) { return std::make_unique<Tap>(*kept); }});
  }
  std::ranges::move(surveyors, std::back_inserter(steps));
  Tee nowhere;
  Outlet progress{nowhere, format().channels, options_, passes_};
  Stages none;
  pass(steps, none, progress, kept != nullptr);
  if (!kept) return;
  spool_ = std::move(kept);
  steps_.clear();
}

void Feed::abandon() {
  if (spool_ || options_.inputTap == nullptr) return;
  Guard audio{recording_, role_, nullptr};
  drain(audio, format().channels, *options_.inputTap);
}

void Feed::pass(const std::vector<Step>& steps, Stages& after, Sink& sink, bool endsSpool) {
  const std::size_t channels = recording_.format.channels;
  Stages stages;
  std::vector<const Stage*> made;
  if (keyGain_ != Decibels{}) stages.push_back(std::make_unique<Gain>(keyGain_, &Parcel::key));
  std::size_t latency = 0;
  for (const Step& step : steps) {
    const std::size_t aligned = roundUp(latency, step.alignment);
    if (aligned > latency) stages.push_back(std::make_unique<Wait>(channels, aligned - latency));
    made.push_back(stages.emplace_back(step.make(origin_ - static_cast<FrameCount>(aligned))).get());
    latency = aligned + made.back()->latency();
  }
  const auto own = static_cast<std::ptrdiff_t>(stages.size());
  after.insert(after.begin(), std::move_iterator{stages.begin()}, std::move_iterator{stages.end()});

  const std::unique_ptr<Source> replay = !spool_ ? nullptr : endsSpool ? spool_->consume() : spool_->replay();
  std::optional<Guard> audio;
  std::optional<Guard> key;
  // The tap gets the last reading, which has the most work for the other threads meanwhile.
  if (!replay) audio.emplace(recording_, role_, endsSpool ? options_.inputTap : nullptr);
  if (options_.sidechain) key.emplace(*options_.sidechain, "side-chain");
  frames_ = render({audio ? *audio : *replay, key ? &*key : nullptr, sink, channels,
                    key ? options_.sidechain->format.channels : 0, shown_},
                   after, pace_);
  ++passes_;
  if (endsSpool) spool_.reset();
  if (audio) {
    audio->report(warnings_);
    peak_ = audio->peak();
    offset_ = audio->offset();
  }
  if (key) key->report(warnings_);
  for (std::size_t s = 0; s < steps.size(); ++s)
    if (steps[s].done) steps[s].done(*made[s]);
  after.erase(after.begin(), after.begin() + own);
}

}  // namespace bandpress
