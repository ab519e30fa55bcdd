// What a run took from its audio: through the gains of its bands, and through its limiter.
#pragma once

#include "bandpress/engine/run.h"

namespace bandpress {

class TakenAway final : public BandObserver {
 public:
  TakenAway(const Settings& settings, std::size_t channels);

  /// For a run that changes neither the rate nor the channels.
  void attach(RunOptions& run, Tee& output);
  void observe(const BandSignals& signals) override;
  /// At the size that it had before the gain for a loudness target.
  void write(const Outcome& outcome, Sink& sink);

 private:
  struct Delta {
    bool midSide;
    std::unique_ptr<Spool> spool;
    Buffer scratch{};
  };

  std::size_t channels_;
  std::vector<Delta> deltas_;  ///< of each processor
  std::unique_ptr<Spool> unlimited_, limited_;
};

}  // namespace bandpress
