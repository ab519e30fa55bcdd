
#include "bandpress/lab/model.h"
#include "bandpress/engine/run.h"
#include "bandpress/io/input_file.h"

#include "cli/command.h"
#include "cli/console.h"
#include "cli/tables.h"
#include "core/amounts.h"

namespace bandpress::cli {

namespace {

constexpr double kMostRows = 1e7;

struct ModelArguments {
  std::string step;
  std::string levels;
  std::string audio;
  double knee = EnvelopeModel{}.knee.value;
  double ratio = EnvelopeModel{}.ratioAbove;
  double ratioBelow = EnvelopeModel{}.ratioBelow;
  double makeup = 0.0;
  double attack = inMilliseconds(EnvelopeModel{}.attack);
  double release = inMilliseconds(EnvelopeModel{}.release);
  std::string detector = "rms";
  std::string window = "exponential";
  double windowLength = inMilliseconds(DetectorSettings{}.length);
  double cutoff = DetectorSettings{}.cutoff.value;
  std::optional<double> seconds;
  double interval = 1.0;
  TableOptions table;
};

EnvelopeModel modelOf(const ModelArguments& a) {
  return {.knee = {within("--knee-db", a.knee, -200.0, 200.0)},
          .ratioBelow = within("--ratio-below", a.ratioBelow, 0.01, HUGE_VAL),
          .ratioAbove = within("--ratio", a.ratio, 0.01, HUGE_VAL),
          .makeup = {within("--makeup-db", a.makeup, -120.0, 120.0)},
          .attack = milliseconds(within("--attack-ms", a.attack, 0.0, 60000.0)),
          .release = milliseconds(within("--release-ms", a.release, 0.0, 60000.0))};
}

DetectorSettings detectorOf(const ModelArguments& a) {
  DetectorSettings detector{.length = milliseconds(within("--window-ms", a.windowLength, 0.0, 2000.0)),
                            .cutoff = {within("--cutoff-hz", a.cutoff, 1.0, 20000.0)}};
  if (a.detector != "peak") detector.type = a.detector == "rms" ? DetectorType::Rms : DetectorType::Average;
  if (a.window != "exponential")
    detector.window = a.window == "rectangular" ? Window::Rectangular : Window::Butterworth;
  return detector;
}

void checkRows(Seconds length, Seconds interval) {
  if (length / interval > kMostRows) throw SettingsError{"that would be over ten million rows; raise --interval-ms"};
}

Table stepOf(const ModelArguments& a, const EnvelopeModel& model, Seconds interval) {
  const std::vector<double> levels = parseAmounts(a.step, Unit::Dbfs).value_or(std::vector<double>{});
  if (levels.size() != 2) throw SettingsError{"--step: expected two levels in dB, such as --step=-40,-10"};
  const auto level = [&](std::size_t index) { return Decibels{within("--step", levels[index], -200.0, 200.0)}; };
  const Seconds length = a.seconds ? Seconds{within("--duration", *a.seconds, 0.0, 3600.0)}
                                   : std::max(std::max(model.attack, model.release) * 5.0, interval * 10.0);
  checkRows(length, interval);
  return predictStep(model, level(0), level(1), length, interval);
}

Table predictionOf(const ModelArguments& a, Warnings& warnings) {
  if (int{a.step.empty()} + int{a.levels.empty()} + int{a.audio.empty()} != 2)
    throw SettingsError{"give one input: --step=FROM,TO or --levels FILE.csv or --audio FILE"};
  const EnvelopeModel model = modelOf(a);
  const Seconds interval = milliseconds(within("--interval-ms", a.interval, 0.001, 60000.0));
  if (!a.step.empty()) return stepOf(a, model, interval);
  if (!a.levels.empty()) return predictLevels(model, a.levels, warnings);
  const InputFile file{a.audio, warnings};
  checkRows(durationOf(file.info().frames, file.info().format.rate), interval);
  return predictAudio(model, mended(file.recording(), "input", warnings), detectorOf(a), interval);
}

int runModel(const ModelArguments& a) {
  TableOutput output{a.table, {a.levels, a.audio}};
  Warnings warnings;
  const Table table = predictionOf(a, warnings);
  printWarnings(warnings);
  const std::vector<double>& time = table.column("time_s");
  Axis level{"Level (dB)"};
  if (!a.audio.empty()) level.low = a.knee - 60.0;
  output.deliver(table, "Envelope model",
                 {{"Level",
                   {"Time (s)"},
                   level,
                   {{"input", time, table.column("input_db")}, {"output", time, table.column("output_db")}}},
                  {"Gain", {"Time (s)"}, {"Gain (dB)"}, {{"", time, table.column("gain_db")}}}});
  return 0;
}

}  // namespace

Command modelCommand() {
  const auto a = std::make_shared<ModelArguments>();
  std::vector<Option> options{
      {"--step", &a->step, "Input: a step between two levels in dB", "FROM,TO"},
      {"--levels", &a->levels, "Input: a table with time_s and level_db", "FILE.csv"},
      {"--audio", &a->audio, "Input: the level of a recording", "FILE"},
      {"--knee-db,--threshold-db", &a->knee, "The knee: the level at which the ratio changes", "DBFS"},
      {"--ratio", &a->ratio, "The ratio above the knee", "R"},
      {"--ratio-below", &a->ratioBelow, "The ratio below the knee; under 1 it expands", "R"},
      {"--makeup-db", &a->makeup, "The gain at the knee", "DB"},
      {"--attack-ms", &a->attack, "The time constant of a falling gain", "MS"},
      {"--release-ms", &a->release, "The time constant of a rising gain", "MS"},
      {"--detector", &a->detector, "How --audio is measured", "NAME", {"peak", "rms", "average"}},
      {"--window", &a->window, "The detector's mean", "NAME", {"exponential", "rectangular", "butterworth"}},
      {"--window-ms", &a->windowLength, "The length of an exponential or rectangular window", "MS"},
      {"--cutoff-hz", &a->cutoff, "The cutoff of a Butterworth window", "HZ"},
      {"--duration,--seconds", &a->seconds, "How long --step is followed (default: five of the longer time)",
       "SECONDS"},
      {"--interval-ms", &a->interval, "The time between rows, for --step and --audio", "MS"}};
  a->table.declare(options);
  return {"model",
          "Predict a compressor's output level and gain over time.",
          options,
          {"bandpress model --step=-40,-10 --ratio 3 --attack-ms 20 --plot step.svg"},
          [a] { return runModel(*a); }};
}

}  // namespace bandpress::cli
