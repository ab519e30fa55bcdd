#include <fmt/format.h>
#include <algorithm>
#include <memory>

#include "bandpress/core/limits.h"
#include "bandpress/lab/measurements.h"
#include "bandpress/preset/preset.h"

#include "cli/commands/measure_plots.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "cli/signal_options.h"
#include "cli/tables.h"

namespace bandpress::cli {

namespace {

using Kind = SignalOptions::Kind;

struct Measured {
  Table table;
  std::vector<Panel> panels;
};

struct Measure {
  std::string test;
  std::string presetName;
  std::vector<std::string> overrides;
  SignalOptions shape;
  std::string against;
  bool iec = false;
  int rate = 48000;
  bool quiet = false;
  TableOptions output;
  Warnings warnings;

  [[nodiscard]] double topFrequency(double usual) const { return std::min(usual, 0.48 * rate); }

  /// The values from --from to --to. --from alone gives one.
  std::vector<double> range(Kind kind, double from, double to, double points) {
    const bool single = shape.has("--from") && !shape.has("--to") && !shape.has("--points");
    from = shape.take("--from", kind, from);
    if (single) return {from};
    to = shape.take("--to", kind, to);
    if (to <= from) throw SettingsError{fmt::format("--to ({:g}) must be above --from ({:g})", to, from)};
    return (kind == Kind::Level ? evenSteps : ratioSteps)(from, to, shape.count("--points", points));
  }

  /// An index from an option that counts from 1.
  std::size_t index(const std::string& name, std::size_t most) {
    const std::size_t number = shape.count(name, 1.0);
    within(name, static_cast<double>(number), 1.0, static_cast<double>(most));
    return number - 1;
  }

  /// Comes after the test has taken its own options. It will play this many signals.
  Bench bench(const Settings& settings, std::size_t signals = 1) {
    const std::size_t channel = index("--channel", kMaxChannels);
    shape.refuseRest(against.empty() ? test : test + " against " + against);
    Bench made{settings, rateOption(rate), channel, warnings};
    made.reportProgress([bar = std::make_shared<ProgressBar>(quiet), signals](double share) {
      (*bar)(share / static_cast<double>(signals));
    });
    return made;
  }

  Measured response(const Settings& settings) {
    const std::vector<double> hertz = range(Kind::Frequency, 20.0, topFrequency(20000.0), 500.0);
    if (hertz.back() > rate / 2.0)
      throw SettingsError{"the response ends at half the rate; lower --to or raise --rate"};
    const ProcessorSettings& processor = settings.chain[index("--processor", settings.chain.size())];
    shape.refuseRest(test);
    const Table table = measureResponse(processor.filterbank, rateOption(rate), hertz, warnings);
    return {table, responsePanels(table)};
  }

  Measured curve(const Settings& settings) {
    const Hertz frequency = shape.frequency("--frequency", 1000.0);
    const std::vector<double> levels = range(Kind::Level, -80.0, 0.0, 41.0);
    const Table table = measureCurve(bench(settings, levels.size()), frequency, levels);
    return {table, curvePanels(table)};
  }

  std::vector<DistortionTest> distortionTests() {
    const Hertz hertz = against == "frequency" ? Hertz{} : shape.frequency("--frequency", 1000.0);
    const Decibels level = against == "level" ? Decibels{} : shape.level("--level", -6.0);
    std::vector<DistortionTest> tests;
    if (against == "frequency") {
      for (const double value : range(Kind::Frequency, 20.0, topFrequency(20000.0) / 4.0, 25.0))
        tests.push_back({Hertz{value}, level});
    } else if (against == "level") {
      for (const double value : range(Kind::Level, -60.0, 0.0, 21.0)) tests.push_back({hertz, Decibels{value}});
    } else {
      const std::vector<double> times = range(Kind::Time, 0.1, 100.0, 10.0);
      for (const double outer : times) {
        if (against == "attack") tests.push_back({hertz, level, milliseconds(outer)});
        if (against == "release") tests.push_back({hertz, level, {}, milliseconds(outer)});
        if (against != "times") continue;
        for (const double inner : times) tests.push_back({hertz, level, milliseconds(inner), milliseconds(outer)});
      }
    }
    return tests;
  }

  Measured distortion(const Settings& settings) {
    const bool oneTone = against.empty() && shape.has("--frequency");
    std::vector<DistortionTest> tests;
    if (oneTone) tests.push_back({shape.frequency("--frequency", 1000.0), shape.level("--level", -6.0)});
    if (against.empty()) against = "frequency";
    if (!oneTone) tests = distortionTests();
    const Table table = measureDistortion(bench(settings, tests.size()), tests);
    return {table, distortionPanels(table, against)};
  }

  StepTest freeStep() {
    const StepTest step{shape.frequency("--frequency", 2000.0), shape.level("--from", -45.0),
                        shape.level("--to", -10.0)};
    if (step.high <= step.low)
      throw SettingsError{fmt::format("--to ({:g}) must be above --from ({:g})", step.high.value, step.low.value)};
    return step;
  }

  Measured step(const Settings& settings) {
    const StepTest stepTest = test == "step"
                                  ? freeStep()
                                  : stepTestOf(iec ? kIecStep : kAnsiStep, settings.chain.front().levels.fullScaleSpl);
    const Table table = measureStep(bench(settings), stepTest);
    return {table, stepPanels(table)};
  }

  Measured sweep(const Settings& settings) {
    const Sweep signal{shape.frequency("--from", 200.0), shape.frequency("--to", topFrequency(8000.0)),
                       shape.level("--level", -6.0), shape.duration(30.0), true};
    const std::size_t points = shape.count("--points", 1000.0);
    const Table table = measureSweep(bench(settings), signal, points);
    return {table, sweepPanels(table)};
  }

  Measured measure(const Settings& settings) {
    if (test == "response") return response(settings);
    if (test == "curve") return curve(settings);
    if (test == "thd") return distortion(settings);
    return test == "sweep" ? sweep(settings) : step(settings);
  }

  int run() {
    rateOption(rate);
    refuseOption(iec && test != "ansi", "--iec", test);
    refuseOption(!against.empty() && test != "thd", "--against", test);
    const Preset preset = loadPreset(presetName, overrides);
    // The standard step is in dB SPL, so that test has a use for the calibration of any preset.
    for (const std::string& warning : preset.warnings)
      if (test != "ansi" || warning.find("full_scale_spl_db") == std::string::npos) warnings.add(warning);
    TableOutput destination{output, {presetName}};
    const Measured measured = measure(preset.settings);
    printWarnings(warnings);
    destination.deliver(measured.table, fmt::format("{}: {} at a rate of {} Hz", preset.name, iec ? "iec" : test, rate),
                        measured.panels);
    return 0;
  }
};

}  // namespace

Command measureCommand() {
  const auto self = std::make_shared<Measure>();
  SignalOptions& shape = self->shape;
  std::vector<Option> options{
      {"TEST", &self->test, "The test", "", {"response", "curve", "thd", "step", "sweep", "ansi"}, true},
      presetOption(self->presetName),
      setOption(self->overrides),
      shape.declare("--frequency", "Of the tone, for curve, thd and step", "HZ"),
      shape.declare("--level", "The tone's peak level, for thd and sweep", "DBFS"),
      {"--against",
       &self->against,
       "What thd varies; times is every attack with every release",
       "NAME",
       {"frequency", "level", "attack", "release", "times"}},
      shape.declare("--from", "The first value of what the test varies, in Hz, dBFS or ms", "VALUE"),
      shape.declare("--to", "The last value", "VALUE"),
      shape.declare("--points", "How many values", "N"),
      shape.declare("--duration", "Of the sweep", "SECONDS"),
      {"--iec", &self->iec, "For ansi: the step and limits of IEC 60118-2"},
      shape.declare("--channel", "The channel to measure, where the preset treats them differently", "N"),
      shape.declare("--processor", "For response: which processor of a chain", "N"),
      {"--rate", &self->rate, "The sample rate", "HZ"},
      quietOption(self->quiet)};
  self->output.declare(options);
  return {"measure",
          "Run test signals through a preset, and print a table or draw it.",
          options,
          {"bandpress measure curve -p master --plot curve.svg",
           "bandpress measure thd -p erb-compressor --frequency 100 --level 6 --json"},
          [self] { return self->run(); }};
}

}  // namespace bandpress::cli
