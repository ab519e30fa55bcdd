#include "bandpress/lab/bench.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "bandpress/engine/run.h"

namespace bandpress {

namespace {

constexpr Decibels kProgrammeLoudness{-23.0};
constexpr Decibels kBandLevel{-30.0};
constexpr Decibels kNoiseFloor{-60.0};
/// Covers the Hilbert transformer, the limiter, and the ringing of crossovers and key filters.
constexpr Seconds kFilterTime{0.2};
/// After this many time constants, 100 dB have shrunk to less than 0.001 dB.
constexpr double kTimeConstants = 12.0;
/// How long the input's filters ring: periods of the high-pass's cutoff, and a time for the narrow filters against hum.
constexpr double kHighpassPeriods = 5.0;
constexpr Seconds kHumTime{3.0};

template <class Change>
void forEachBand(Settings& settings, const Change& change) {
  for (ProcessorSettings& processor : settings.chain) {
    std::ranges::for_each(processor.bands, change);
    for (auto& entry : processor.channels) std::ranges::for_each(entry.second, change);
  }
}

void fixReference(Levels& levels, Warnings& warnings) {
  const Reference reference = levels.reference;
  if (reference == Reference::Peak) {
    warnings.add("the preset's levels follow a file's peak; measuring as for a file that peaks at 0 dBFS");
    levels.reference = Reference::FullScale;
  } else if (reference == Reference::Loudness) {
    warnings.add("the preset's levels follow a file's loudness; measuring as for a file at -23 LUFS");
    levels = {Reference::Spl, -kProgrammeLoudness, levels.offset};
  } else if (levels.followBands()) {
    const bool noise = reference == Reference::Noise;
    const Decibels assumed = noise ? kNoiseFloor : kBandLevel;
    warnings.add(
        fmt::format("the preset's levels follow each band's {}; measuring as for a file where that is {:g} dBFS in "
                    "every band (`bandpress learn` writes the preset for a real file)",
                    noise ? "noise floor" : "own level", assumed.value));
    levels = {Reference::FullScale, levels.fullScaleSpl, levels.offset + assumed};
  }
}

/// Switches a setting off, with a warning if it was on.
template <class Setting>
void leaveOut(Setting& setting, const char* what, Warnings& warnings) {
  if (setting) warnings.add(fmt::format("measuring without {}", what));
  setting = {};
}

Settings withFixedLevels(Settings settings, Warnings& warnings) {
  forEachBand(settings, [&](Dynamics& band) {
    leaveOut(band.autoMakeup, "the preset's automatic make-up", warnings);
    leaveOut(band.autoFloor, "the preset's automatic floor", warnings);
  });
  for (ProcessorSettings& processor : settings.chain) {
    fixReference(processor.levels, warnings);
    leaveOut(processor.leveller, "the preset's leveller", warnings);
  }
  leaveOut(settings.input.findsHum, "the preset's search for hum", warnings);
  leaveOut(settings.input.spl, "scaling the input to input.spl_db", warnings);
  leaveOut(settings.output.loudness, "the preset's loudness target", warnings);
  leaveOut(settings.output.addSidechain, "adding the side-chain to the output", warnings);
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
  Settings settings = plan_.settings();
  forEachBand(settings, [&](Dynamics& band) {
    band.attack = attack.value_or(band.attack);
    band.release = release.value_or(band.release);
  });
  Warnings givenAlready;
  Bench retimed{settings, rate(), channel_, givenAlready};
  retimed.advance_ = advance_;
  return retimed;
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
  double done = 0.0;
  options.progress = [&](int, FrameCount frames) {
    const double now = std::max(done, static_cast<double>(frames) / static_cast<double>(signal.size() + 1));
    advance_(now - std::exchange(done, now));
  };
  Clip output{input.size()};
  Warnings aboutTheSignal;
  run(plan_, recording, output, options, aboutTheSignal);
  return std::move(output.take()[channel_]);
}

Seconds Bench::settling() const {
  const InputSettings& input = plan_.settings().input;
  const Seconds ringing = Seconds{input.highpass ? kHighpassPeriods / input.highpass->value : 0.0} +
                          (input.hum.empty() ? Seconds{} : kHumTime);
  return ringing + foresight() + alongChain(plan_.settings(), channel_, [](const Dynamics& band) {
           return band.hold + slowestTime(band) * kTimeConstants;
         });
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
