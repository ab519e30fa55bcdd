#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "bandpress/core/buffer.h"
#include "bandpress/engine/settings.h"

namespace bandpress {

/// The frames in each window of a survey: about a tenth of a second. Windows overlap by half.
std::size_t surveyWindow(Hertz rate);

/// The share of the power of each bin, from `first` on, that counts. Both ends lie on whole vectors.
struct BinWeights {
  std::size_t first = 0;
  Buffer weights;
};

/// The channels that a listener hears, and how their powers are linked. The side-chain's follow the audio's.
struct Heard {
  std::vector<std::size_t> rows;
  LinkMode link = LinkMode::Max;
};

/// What a detector is to a survey: it takes one power out of the short-time spectra of some channels.
struct Listener {
  Heard heard;
  std::shared_ptr<const BinWeights> bins;
};

/// The width of the flat band in which noise wavers as much as it does for this listener.
Hertz widthOf(const Listener& listener, Hertz rate);

/// Makes the listeners of one filterbank.
class Listeners {
 public:
  /// What lies below `lowest` is not heard.
  Listeners(const FilterbankSettings& settings, Hertz rate, Hertz lowest = {});

  [[nodiscard]] std::size_t bands() const { return magnitudes_.block().rows(); }
  /// Hears the mean square of one band, or of all together.
  Listener toBand(std::size_t band, const Heard& heard);
  Listener toAll(const Heard& heard);
  /// Hears the square of what a band's detector reads: with its neighbours and filters, and true of a steady tone.
  Listener toDetector(std::size_t band, const Dynamics& dynamics, const Heard& heard);

 private:
  std::shared_ptr<const BinWeights> weights(std::size_t first, std::size_t last, const DetectorSettings& detector);

  Hertz rate_;
  Hertz lowest_;
  Buffer magnitudes_;
  std::map<std::tuple<std::size_t, std::size_t, DetectorType, std::optional<Hertz>, std::optional<Hertz>>,
           std::shared_ptr<const BinWeights>>
      made_;
};

}  // namespace bandpress
