#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/stream.h"
#include "bandpress/dynamics/settings.h"
#include "bandpress/filterbank/settings.h"
#include "bandpress/talk/leveller.h"

namespace bandpress {

enum class LinkMode { Max, Rms, None, First, MidSide, Average, Groups };

struct Link {
  LinkMode mode = LinkMode::Max;
  std::vector<LinkGroup> groups{};

  [[nodiscard]] bool joinsAllChannels() const {
    return mode == LinkMode::Max || mode == LinkMode::Rms || mode == LinkMode::Average || mode == LinkMode::First;
  }
};

enum class Reference { FullScale, Peak, Loudness, Spl, Band, Noise };

enum class NoiseKind { Steady, Changing };

struct Levels {
  Reference reference = Reference::FullScale;
  Decibels fullScaleSpl{119.0};
  Decibels offset{};  ///< moves every threshold and curve
  NoiseKind noise = NoiseKind::Steady;

  /// Whether thresholds move with the level of the key's file.
  [[nodiscard]] bool followKey() const { return reference == Reference::Peak || reference == Reference::Loudness; }
  /// Whether each band has a reference of its own, which a survey finds.
  [[nodiscard]] bool followBands() const { return reference == Reference::Band || reference == Reference::Noise; }
  /// Whether that reference is a floor for each moment.
  [[nodiscard]] bool followTime() const { return reference == Reference::Noise && noise == NoiseKind::Changing; }
  /// The level, in dB re 1.0, from which thresholds are measured, for a key with this peak and loudness. Where the
  /// references follow the bands, each band's own is added to this.
  [[nodiscard]] Decibels zeroFor(Decibels peak, Decibels loudness) const;
};

/// An entry for each band. The last entry also serves any bands above it, so one entry serves all.
using BandTable = std::vector<Dynamics>;

struct ProcessorSettings {
  FilterbankSettings filterbank{};
  Link link{};
  Levels levels{};
  BandTable bands{Dynamics{}};
  /// Tables that replace `bands` for single unlinked channels, counted from 0.
  std::map<std::size_t, BandTable> channels{};
  std::optional<LevellerSettings> leveller{};
  std::string name{};  ///< stands for its number in a chain; may be empty

  /// Whether it needs to know talk from music and pauses.
  [[nodiscard]] bool usesTimeline() const { return leveller || levels.followTime(); }

  [[nodiscard]] const BandTable& tableOf(std::size_t channel) const {
    return channels.contains(channel) ? channels.at(channel) : bands;
  }
  [[nodiscard]] const Dynamics& at(std::size_t band, std::size_t channel) const {
    const BandTable& table = tableOf(channel);
    return band < table.size() ? table[band] : table.back();
  }

  /// Whether the test holds for any band of any channel.
  template <class Test>
  [[nodiscard]] bool anyBand(const Test& test) const {
    bool found = false;
    for (const Dynamics& dynamics : bands) found = found || test(dynamics);
    for (const auto& channel : channels)
      for (const Dynamics& dynamics : channel.second) found = found || test(dynamics);
    return found;
  }
};

/// What happens before the first processor, in this order.
struct InputSettings {
  std::optional<Hertz> highpass{};
  bool findsHum = false;
  std::vector<Hertz> hum{};  ///< steady lines to take out, rising; a survey finds them if `findsHum`
  std::optional<Decibels> spl{};
  Decibels gain{};
};

enum class LimiterType { Classic, Symmetric, Masking };

struct OutputSettings {
  double mix = 1.0;
  bool addSidechain = false;
  Decibels gain{};
  std::optional<Decibels> loudness{};
  std::optional<Decibels> ceiling{};
  LimiterType limiter = LimiterType::Classic;
  std::optional<Decibels> maxGain{};  ///< the most that the loudness target may add
  bool dualMono = false;              ///< mono counts as played on two loudspeakers
  /// Without a ceiling, limits the samples that an output of integers would clip. See RunOptions::roundingError.
  bool avoidClipping = false;
};

struct Settings {
  std::vector<ProcessorSettings> chain{ProcessorSettings{}};
  OutputSettings output{};
  InputSettings input{};
};

/// A processor's name, or else its number, counted from 1.
std::string labelOf(const Settings& settings, std::size_t processor);

/// Whether a band listens to the side-chain when there is one.
bool hearsSidechain(const Dynamics& dynamics);

/// Refuses a side-chain that the settings never use, and the lack of one that they need.
void checkSidechain(const Settings& settings, bool given);

/// The groups into which a link puts this many channels.
std::vector<LinkGroup> linkGroups(const ProcessorSettings& settings, std::size_t channels);

}  // namespace bandpress
