#include "support/twin.h"

#include <algorithm>
#include <numeric>

namespace bandpress::twin {

namespace {

/// Silence before and after the audio, which holds the filters' ringing and the look-ahead.
constexpr Seconds kMargin{0.15};

Signals padded(const Channels& audio, std::size_t frames, std::size_t margin) {
  Signals signals(audio.size(), Signal(frames + 2 * margin));
  for (std::size_t c = 0; c < audio.size(); ++c)
    std::copy_n(audio[c].begin(), std::min(frames, audio[c].size()), &signals[c][margin]);
  return signals;
}

Channels cropped(const Signals& signals, std::size_t frames, std::size_t margin, Decibels gain) {
  Channels audio(signals.size(), std::vector<float>(frames));
  for (std::size_t c = 0; c < audio.size(); ++c)
    for (std::size_t n = 0; n < frames; ++n) audio[c][n] = static_cast<float>(signals[c][margin + n] * toLinear(gain));
  return audio;
}

void rotate(Signals& pair, double scale) {
  if (pair.size() != 2) return;
  for (std::size_t n = 0; n < pair[0].size(); ++n)
    std::tie(pair[0][n], pair[1][n]) = std::pair{(pair[0][n] + pair[1][n]) * scale, (pair[0][n] - pair[1][n]) * scale};
}

LinkGroup firstChannels(std::size_t count) {
  LinkGroup group(count);
  std::iota(group.begin(), group.end(), 0);
  return group;
}

/// The channels whose levels decide one channel's gain.
LinkGroup driversOf(std::size_t channel, const Link& link, std::size_t channels) {
  if (link.mode == LinkMode::First) return {0};
  if (link.mode == LinkMode::Max || link.mode == LinkMode::Rms || link.mode == LinkMode::Average)
    return firstChannels(channels);
  for (const LinkGroup& group : link.groups)
    if (std::ranges::count(group, channel) > 0) return group;
  return {channel};
}

struct Track {
  Signals whole;
  std::vector<Signals> bands{};  ///< by channel, then by band

  Track(Signals signals, const FilterbankSettings& filterbank, Hertz rate) : whole{std::move(signals)} {
    for (const Signal& channel : whole) bands.push_back(split(channel, filterbank, rate));
  }

  [[nodiscard]] Signal heard(std::size_t channel, std::size_t band, const Dynamics& d) const {
    if (d.key == KeySource::SidechainWideband) return whole[channel];
    return sumOf(channel, band, d, true);
  }

  /// The bands that are within the detector's reach, or those that are not.
  [[nodiscard]] Signal sumOf(std::size_t channel, std::size_t band, const Dynamics& d, bool within) const {
    Signal sum(whole[channel].size());
    for (std::size_t other = 0; other < bands[channel].size(); ++other)
      if ((std::abs(static_cast<int>(other) - static_cast<int>(band)) <= d.detector.neighbours) == within)
        std::ranges::transform(sum, bands[channel][other], sum.begin(), std::plus{});
    return sum;
  }
};

Signals processOnce(const ProcessorSettings& settings, double mix, Signals audio, Signals sidechain, Hertz rate) {
  const std::size_t channels = audio.size();
  const bool midSide = settings.link.mode == LinkMode::MidSide && channels == 2;
  if (midSide) {
    rotate(audio, 0.5);
    rotate(sidechain, 0.5);
  }
  const Track self{std::move(audio), settings.filterbank, rate};
  const Track side{std::move(sidechain), settings.filterbank, rate};
  const bool soloed = settings.anyBand([](const Dynamics& d) { return d.solo; });
  const Decibels reference = settings.levels.reference == Reference::Spl ? -settings.levels.fullScaleSpl : Decibels{};
  Signals sum(channels, Signal(self.whole[0].size()));
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t band = 0; band < self.bands[c].size(); ++band) {
      const Dynamics& d = settings.at(band, c);
      const bool keyed = !side.whole.empty() && d.key != KeySource::Self && d.topology == Topology::Feedforward;
      const Track& track = keyed ? side : self;
      Signals key;
      Signals others;
      for (const std::size_t driver :
           track.whole.size() == channels ? driversOf(c, settings.link, channels) : firstChannels(track.whole.size())) {
        key.push_back(track.heard(driver, band, d));
        if (d.prominence) others.push_back(track.sumOf(driver, band, d, false));
      }
      const Signal gain = gainFor(key, d, settings.link.mode, reference, rate, others);
      const double wet = d.mute || (soloed && !d.solo) ? 0.0 : mix * toLinear(d.makeup);
      for (std::size_t n = 0; n < gain.size(); ++n) sum[c][n] += self.bands[c][band][n] * (wet * gain[n] + 1.0 - mix);
    }
  }
  if (midSide) rotate(sum, 1.0);
  return sum;
}

}  // namespace

Channels process(const Settings& settings, const Channels& audio, Hertz rate, const Channels& sidechain) {
  const std::size_t frames = audio.front().size();
  const std::size_t margin = framesIn(kMargin, rate);
  const Signals key = padded(sidechain, frames, margin);
  Signals signals = padded(audio, frames, margin);
  for (const ProcessorSettings& processor : settings.chain) {
    signals = processOnce(processor, settings.output.mix, signals, key, rate);
    for (Signal& signal : signals) {
      std::fill_n(signal.begin(), margin, 0.0);
      std::fill_n(signal.rbegin(), margin, 0.0);
    }
  }
  for (std::size_t c = 0; settings.output.addSidechain && c < signals.size(); ++c) {
    const LinkGroup added = key.size() == signals.size() ? LinkGroup{c} : firstChannels(key.size());
    for (const std::size_t k : added)
      for (std::size_t n = 0; n < key[k].size(); ++n) signals[c][n] += key[k][n] / static_cast<double>(added.size());
  }
  return cropped(signals, frames, margin, settings.output.gain);
}

}  // namespace bandpress::twin
