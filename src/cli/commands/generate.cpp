#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/clip.h"
#include "bandpress/engine/settings.h"
#include "bandpress/io/output_file.h"
#include "bandpress/lab/signals.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/encodings.h"
#include "cli/signal_options.h"

namespace bandpress::cli {

namespace {

struct Generate {
  std::string signal;
  std::string output;
  SignalOptions shape;
  int rate = 48000;
  bool linear = false;
  std::string encoding = "float32";
  bool overwrite = false;
  bool json = false;

  std::vector<Tone> steps() {
    const Hertz frequency = shape.frequency("--frequency", 1000.0);
    const Decibels from = shape.level("--from", -60.0);
    const Decibels to = shape.level("--to", 0.0);
    const Seconds each = shape.duration(0.5);
    std::vector<Tone> tones;
    for (const double level : evenSteps(from.value, to.value, shape.count("--points", 7.0)))
      tones.push_back({frequency, Decibels{level}, each});
    return tones;
  }

  std::vector<Tone> ansiStep() {
    const Decibels high = shape.level("--level", toneLevelOfSpl(kAnsiStep.highSpl, Levels{}.fullScaleSpl).value);
    const Decibels low = high - (kAnsiStep.highSpl - kAnsiStep.lowSpl);
    const Seconds length = shape.duration(1.0);
    const Hertz frequency = kAnsiStep.frequency;
    return {{frequency, low, length * 0.2}, {frequency, high, length * 0.3}, {frequency, low, length * 0.5}};
  }

  Samples samples(Hertz at) {
    if (signal == "steps") return toneSignal(steps(), at);
    if (signal == "ansi") return toneSignal(ansiStep(), at);
    if (signal == "impulse") return impulseSignal(shape.level("--level", 0.0), shape.duration(1.0), at);
    const Decibels level = shape.level("--level", -20.0);
    const Seconds length = shape.duration(3.0);
    if (signal == "noise")
      return noiseSignal(level, length, at, static_cast<std::uint32_t>(shape.count("--seed", 1.0)));
    if (signal == "tone") return toneSignal({{shape.frequency("--frequency", 1000.0), level, length}}, at);
    const Hertz top = shape.frequency("--to", std::min(20000.0, 0.48 * at.value));
    return sweepSignal({shape.frequency("--from", 20.0), top, level, length, linear}, at);
  }

  int run() {
    refuseOption(linear && signal != "sweep", "--linear", signal);
    refuseOption(json && output == "-", "--json", "audio on standard output");
    const Format format{rateOption(rate), 1};
    Channels audio(1);
    audio[0] = samples(format.rate);
    shape.refuseRest(signal);
    const OutputOptions options{.encoding = encodingNamed(encoding),
                                .frames = static_cast<FrameCount>(audio[0].size())};

    Warnings warnings;
    Destination destination{overwrite};
    const auto file = createOutput(destination, output, format, options, warnings);
    drain(*recordingOf(audio, format.rate).open(), format.channels, *file);
    file->finish();
    destination.commit();
    printWarnings(warnings);
    if (json) printJson({{"path", output}, {"encoding", file->codec()}, {"rate_hz", rate}, {"frames", options.frames}});
    return 0;
  }
};

}  // namespace

Command generateCommand() {
  const auto self = std::make_shared<Generate>();
  SignalOptions& shape = self->shape;
  return {"generate",
          "Write a test signal.",
          {{"SIGNAL", &self->signal, "The signal", "", {"tone", "steps", "ansi", "sweep", "impulse", "noise"}, true},
           {"OUT", &self->output, "The audio file, or - for standard output", "", {}, true},
           shape.declare("--frequency", "Of a tone or of steps (default: 1000)", "HZ"),
           shape.declare("--level", "The peak level; for noise, the RMS level (default: -20 for tone, sweep and noise)",
                         "DBFS"),
           shape.declare("--duration", "The length; for steps, that of each (default: 3 for tone, sweep and noise)",
                         "SECONDS"),
           shape.declare("--from", "The first level of steps, or frequency of a sweep", "VALUE"),
           shape.declare("--to", "The last one", "VALUE"),
           shape.declare("--points", "How many steps (default: 7)", "N"),
           shape.declare("--seed", "Chooses the noise (default: 1)", "N"),
           {"--linear", &self->linear, "Sweep through equal hertz in equal times, not equal octaves"},
           {"--rate", &self->rate, "The sample rate", "HZ"},
           encodingOption(self->encoding),
           overwriteOption(self->overwrite),
           jsonOption(self->json)},
          {"bandpress generate tone tone.wav --frequency 440 --level -12", "bandpress generate ansi ansi.wav"},
          [self] { return self->run(); }};
}

}  // namespace bandpress::cli
