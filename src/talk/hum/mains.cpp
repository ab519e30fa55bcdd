#include "talk/hum/mains.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>
#include <tuple>

#include "bandpress/dsp/rows.h"

#include "talk/hum/boxes.h"
#include "talk/hum/line_fit.h"

namespace bandpress {

namespace {

constexpr Seconds kMainsStep = milliseconds(50.0);
constexpr Hertz kLeastRate{8000.0};
constexpr std::array<Hertz, 2> kNominal{Hertz{50.0}, Hertz{60.0}};

/// Where to look for the fundamental, and with which harmonics.
struct MainsSearch {
  std::size_t harmonics;
  double spacing;  ///< relative
  int reach;       ///< in spacings, to either side
};
/// Within 1.1 %. No note of the usual scale, nor a harmonic of one, is that near to the first three harmonics.
constexpr MainsSearch kCoarse{8, 5e-4, 22};
constexpr MainsSearch kFine{kMainsHarmonics, 5e-5, 20};

/// Hum has a clear line among its first kLowHarmonics, or else kManyLines among those of the coarse search.
constexpr std::size_t kLowHarmonics = 3;
constexpr std::size_t kManyLines = 5;
/// A clear line is this strong, stands alone for this many steps, and neither swells nor dies away.
constexpr double kClearStrength = 20.0;
constexpr std::size_t kClearSteps = 12;
constexpr double kMostGrowth = 0.04;
/// So that a few perfect moments do not outweigh all others.
constexpr double kLeastVariance = 0.01;
/// Parts of a channel's power: a line below the first does not matter, and one above the second is the signal.
constexpr double kFaintest = 1e-7;
constexpr double kLoneTone = 0.9;
/// The bins to either side that a line's main lobe covers.
constexpr std::size_t kLobe = 2;

/// One channel's stretch.
class Spectrogram {
 public:
  Spectrogram(const MainsMeter::Spectra& spectra, std::size_t bins, Hertz binWidth, Seconds step)
      : spectra_{spectra}, bins_{bins}, binWidth_{binWidth}, step_{step} {
    std::vector<double> powers(bins);
    for (std::size_t at = 0; at < spectra.size(); at += bins)
      for (std::size_t bin = 0; bin < bins; ++bin) powers[bin] += std::norm(std::complex<double>{spectra[at + bin]});
    // An offset is no part of the sound.
    std::fill_n(powers.begin(), kLobe + 1, 0.0);
    const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
    const auto peak = static_cast<std::size_t>(std::ranges::max_element(powers) - powers.begin());
    double lobe = 0.0;
    for (std::size_t bin = peak - std::min(peak, kLobe); bin <= std::min(bins - 1, peak + kLobe); ++bin)
      lobe += powers[bin];
    mayHum_ = lobe < kLoneTone * total;
    faintest_ = kFaintest * total / static_cast<double>(frames());
  }

  /// False for silence and for a lone tone.
  [[nodiscard]] bool mayHum() const { return mayHum_; }
  [[nodiscard]] bool holds(Hertz line) const { return binOf(line) + kLobe + 1 < bins_; }
  [[nodiscard]] LineTrack track(Hertz line) const {
    return {phasors(binOf(line)), 2.0 * std::numbers::pi * line.value * step_.value, kLeastVariance};
  }

  /// 0 if the line is too faint, or only the skirt of a stronger one beside it.
  [[nodiscard]] double strength(Hertz line) const {
    const LineTrack own = track(line);
    const double power = std::norm(own.mean());
    const std::size_t bin = binOf(line);
    for (const std::size_t beside : {bin - kLobe - 1, bin - kLobe, bin + kLobe, bin + kLobe + 1})
      if (std::norm(own.meanOf(phasors(beside))) > power) return 0.0;
    return power > faintest_ ? own.strength() : 0.0;
  }

  [[nodiscard]] bool isClear(Hertz line) const {
    const LineTrack own = track(line);
    return own.steadySteps() >= kClearSteps && std::abs(own.growth()) < kMostGrowth && strength(line) >= kClearStrength;
  }

 private:
  [[nodiscard]] std::size_t frames() const { return spectra_.size() / bins_; }
  [[nodiscard]] std::size_t binOf(Hertz line) const { return static_cast<std::size_t>(std::lround(line / binWidth_)); }
  [[nodiscard]] std::vector<std::complex<double>> phasors(std::size_t bin) const {
    std::vector<std::complex<double>> column(frames());
    for (std::size_t frame = 0; frame < column.size(); ++frame) column[frame] = spectra_[frame * bins_ + bin];
    return column;
  }

  const MainsMeter::Spectra& spectra_;
  std::size_t bins_;
  Hertz binWidth_;
  Seconds step_;
  bool mayHum_;
  double faintest_;
};

Hertz harmonic(Hertz fundamental, std::size_t index) { return fundamental * static_cast<double>(index + 1); }

/// Several fair lines count for more than one strong line, and chance for nothing.
double meritOf(double strength) { return std::max(0.0, std::sqrt(strength) - 1.0); }

Hertz bestFundamental(const Spectrogram& channel, Hertz centre, const MainsSearch& search) {
  std::vector<LineTrack> tracks;
  for (std::size_t k = 0; k < search.harmonics && channel.holds(harmonic(centre, k)); ++k)
    tracks.push_back(channel.track(harmonic(centre, k)));
  double best = 0.0;
  double bestOffset = 0.0;
  for (int place = -search.reach; place <= search.reach; ++place) {
    const double offset = place * search.spacing;
    double score = 0.0;
    for (const LineTrack& track : tracks) score += meritOf(track.strength(track.turn * offset));
    if (score > best) std::tie(best, bestOffset) = std::pair{score, offset};
  }
  return centre * (1.0 + bestOffset);
}

/// The merit of the lower harmonics, or 0 if the clear ones are not those of hum.
double humMerit(const Spectrogram& channel, Hertz fundamental) {
  double sum = 0.0;
  std::size_t lines = 0;
  bool isLow = false;
  for (std::size_t k = 0; k < kCoarse.harmonics && channel.holds(harmonic(fundamental, k)); ++k) {
    sum += meritOf(channel.strength(harmonic(fundamental, k)));
    if (!channel.isClear(harmonic(fundamental, k))) continue;
    ++lines;
    isLow = isLow || k < kLowHarmonics;
  }
  return isLow || lines >= kManyLines ? sum : 0.0;
}

MainsReading readingOf(const std::vector<Spectrogram>& channels) {
  double best = 0.0;
  const Spectrogram* clearest = nullptr;
  Hertz fundamental;
  for (const Spectrogram& channel : channels) {
    for (const Hertz nominal : kNominal) {
      const Hertz candidate = bestFundamental(channel, nominal, kCoarse);
      const double merit = humMerit(channel, candidate);
      if (merit > best) std::tie(best, clearest, fundamental) = std::tuple{merit, &channel, candidate};
    }
  }
  if (clearest == nullptr) return {};
  fundamental = bestFundamental(*clearest, fundamental, kFine);
  MainsReading reading{fundamental};
  for (const Spectrogram& channel : channels) {
    if (&channel != clearest && humMerit(channel, fundamental) == 0.0) continue;
    for (std::size_t k = 0; k < kMainsHarmonics && channel.holds(harmonic(fundamental, k)); ++k)
      reading.strengths[k] = std::max(reading.strengths[k], channel.strength(harmonic(fundamental, k)));
  }
  return reading;
}

}  // namespace

MainsMeter::MainsMeter(const Format& format)
    : box_{std::max<std::size_t>(1, static_cast<std::size_t>(format.rate / kLeastRate))},
      rate_{format.rate / static_cast<double>(box_)},
      recent_{format.channels, 2 * framesIn(kMainsStep, rate_)},
      window_(recent_.block().frames()),
      fft_{std::bit_ceil(window_.size())},
      transform_{2, 2 * fft_.size()},
      channels_(format.channels) {
  for (std::size_t i = 0; i < window_.size(); ++i) {
    const double sine = std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(window_.size()));
    window_[i] = static_cast<float>(sine * sine);
  }
}

void MainsMeter::add(ConstBlock step) {
  const std::size_t half = window_.size() / 2;
  bool sounds = false;
  for (std::size_t c = 0; c < channels_.size(); ++c) {
    const Row recent = recent_[c];
    std::ranges::copy(recent.last(half), recent.begin());
    std::ranges::fill(recent.last(half), 0.0F);
    addBoxes(step[c], box_, recent.last(half));
    sounds = sounds || peakOf(recent.last(half)) > 0.0F;
    if (steps_ == 0) continue;
    const Row windowed = transform_[0];
    const Row spectrum = transform_[1];
    for (std::size_t i = 0; i < window_.size(); ++i) windowed[2 * i] = recent[i] * window_[i];
    fft_.forward(windowed, spectrum);
    const auto* bins = reinterpret_cast<const std::complex<float>*>(spectrum.data());
    channels_[c].insert(channels_[c].end(), bins, bins + fft_.size() / 2);
  }
  ++steps_;
  if (sounds) ++sounding_;
}

MainsReading MainsMeter::read() {
  std::vector<Spectrogram> channels;
  for (const Spectra& spectra : channels_) {
    const Spectrogram channel{spectra, fft_.size() / 2, rate_ / static_cast<double>(fft_.size()),
                              durationOf(window_.size() / 2, rate_)};
    if (channel.mayHum()) channels.push_back(channel);
  }
  const MainsReading reading = readingOf(channels);
  for (Spectra& spectra : channels_) spectra.clear();
  steps_ = 0;
  sounding_ = 0;
  return reading;
}

}  // namespace bandpress
