#include "bandpress/lab/bench.h"

#include <algorithm>

#include "bandpress/engine/run.h"

namespace bandpress {

namespace {

constexpr Decibels kProgrammeLoudness{-23.0};
/// Covers the Hilbert transformer, the limiter, and the ringing of crossovers and key filters.
constexpr Seconds kFilterTime{0.2};
/// After this many time constants, 100 dB have shrunk to less than 0.001 dB.
constexpr double kTimeConstants = 12.0;

Settings withFixedLevels(Settings settings, Warnings& warnings) {
  for (ProcessorSettings& processor : settings.chain) {
    if (processor.levels.reference == Reference::Peak) {
      warnings.add("the preset's levels follow a file's peak; measuring as for a file that peaks at 0 dBFS");
      processor.levels.reference = Reference::FullScale;
    } else if (processor.levels.reference == Reference::Loudness) {
      warnings.add("the preset's levels follow a file's loudness; measuring as for a file at -23 LUFS");
      processor.levels = {Reference::Spl, -kProgrammeLoudness};
    }
  }
  if (settings.output.loudness) warnings.add("measuring without the preset's loudness target");
  settings.output.loudness.reset();
  if (settings.output.addSidechain) warnings.add("measuring without adding the side-chain to the output");
  settings.output.addSidechain = false;
  return settings;
}

std::size_t channelsNamed(const Settings& settings) {
  std::size_t count = 1;
  for (const ProcessorSettings& processor : settings.chain) {
    for (const auto& entry : processor.channels) count = std::max(count, entry.first + 1);
    for (const LinkGroup& group : processor.link.groups)
      for (const std::size_t channel : group) count = std::max(count, channel + 1);
  }
  return count;
}

/// The largest time of each processor's working bands, added along the chain.
template <class TimeOf>
Seconds alongChain(const Settings& settings, std::size_t channel, const TimeOf& timeOf) {
  Seconds total{};
  for (const ProcessorSettings& processor : settings.chain) {
    Seconds longest{};
    for (const Dynamics& band : processor.tableOf(channel))
      if (band.mode != Mode::Off) longest = std::max(longest, timeOf(band));
    total = total + longest;
  }
  return total;
}

Seconds slowestTime(const Dynamics& band) {
  Seconds slowest = std::max(band.attack, band.release);
  if (band.detector.uses(Window::Butterworth))
    slowest = std::max(slowest, Seconds{0.25 / band.detector.cutoff.value});
  else if (band.detector.averages())
    slowest = std::max(slowest, band.detector.length);
  if (band.smoother.type == SmootherType::None) return slowest;
  if (band.smoother.type == SmootherType::MovingAverage) return std::max(slowest, band.smoother.length);
  return std::max({slowest, band.smoother.attack, band.smoother.release});
}

}  // namespace

Bench::Bench(const Settings& settings, Hertz rate, std::size_t channel, Warnings& warnings)
    : plan_{withFixedLevels(settings, warnings), rate, warnings}, channel_{channel} {}

Bench Bench::withTimes(std::optional<Seconds> attack, std::optional<Seconds> release) const {
  const auto retime = [&](BandTable& table) {
    for (Dynamics& band : table) {
      band.attack = attack.value_or(band.attack);
      band.release = release.value_or(band.release);
    }
  };
  Settings settings = plan_.settings();
  for (ProcessorSettings& processor : settings.chain) {
    retime(processor.bands);
    for (auto& entry : processor.channels) retime(entry.second);
  }
  Warnings givenAlready;
  return {settings, rate(), channel_, givenAlready};
}

Samples Bench::play(const Samples& signal) const {
  const Settings& settings = plan_.settings();
  const Channels input(std::max(channelsNamed(settings), channel_ + 1), signal);
  const Recording recording = recordingOf(input, rate());
  RunOptions options;
  for (const ProcessorSettings& processor : settings.chain)
    if (processor.anyBand([](const Dynamics& band) {
          return hearsSidechain(band) && (band.mode == Mode::Duck || band.key == KeySource::SidechainWideband);
        }))
      options.sidechain = recording;
  Clip output{input.size()};
  Warnings aboutTheSignal;
  run(plan_, recording, output, options, aboutTheSignal);
  return std::move(output.take()[channel_]);
}

Seconds Bench::settling() const {
  return foresight() + alongChain(plan_.settings(), channel_,
                                  [](const Dynamics& band) { return band.hold + slowestTime(band) * kTimeConstants; });
}

Seconds Bench::foresight() const {
  Seconds time = kFilterTime + alongChain(plan_.settings(), channel_, [](const Dynamics& band) {
                   return band.lookahead + (band.detector.uses(Window::Rectangular) ? band.detector.length : Seconds{});
                 });
  for (std::size_t processor = 0; processor < plan_.settings().chain.size(); ++processor)
    time = time + durationOf(plan_.filterbank(processor).latency(), rate());
  return time;
}

}  // namespace bandpress
