#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bandpress/core/error.h"
#include "bandpress/engine/settings.h"
#include "bandpress/filterbank/filterbank.h"

namespace bandpress {

class ReducedBank;

/// Settings with their filters designed for one rate. It never changes, so any number of runs may share one.
class Plan {
 public:
  /// Warns of bands that the rate cannot hold.
  Plan(Settings settings, Hertz rate, Warnings& warnings);

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] Hertz rate() const { return rate_; }
  [[nodiscard]] const Filterbank& filterbank(std::size_t processor) const { return filterbanks_[processor]; }
  /// Null unless some of the processor's bands run at reduced rates.
  [[nodiscard]] const ReducedBank* reducedBank(std::size_t processor) const { return reducedBanks_[processor].get(); }
  /// There if any band has the hilbert detector.
  [[nodiscard]] const std::optional<FirSet>& hilbert() const { return hilbert_; }
  /// Every block is a multiple of this, so the transforms fall on the same frames for any block size.
  [[nodiscard]] std::size_t hop() const { return hop_; }

 private:
  Settings settings_;
  Hertz rate_;
  std::size_t hop_ = kVectorFrames;
  std::vector<Filterbank> filterbanks_;
  std::vector<std::shared_ptr<const ReducedBank>> reducedBanks_;
  std::optional<FirSet> hilbert_;
};

}  // namespace bandpress
