#pragma once

// Every gain of a run, a row for each 10 ms, as CSV.

#include <map>

#include "bandpress/engine/observer.h"
#include "bandpress/engine/plan.h"
#include "bandpress/io/destination.h"

namespace bandpress {

class GainTable final : public BandObserver {
 public:
  GainTable(const Plan& plan, std::size_t channels, Hertz outputRate);
  ~GainTable() override;

  void observe(const BandSignals& signals) override;
  void observeLeveller(std::size_t processor, ConstBlock gains) override;
  /// For RunOptions::limiterTap.
  [[nodiscard]] Sink& limiterGain() { return limiter_; }

  /// `start` is the time of the first row.
  void write(PendingFile& file, Seconds start);

 private:
  class Columns;
  Columns& add(const std::vector<std::string>& names, Hertz rate);

  std::string heading_ = "time_s";
  std::vector<std::unique_ptr<Columns>> columns_;
  std::map<std::size_t, Columns*> bands_, levellers_;  ///< by processor
  Tee limiter_;
};

}  // namespace bandpress
