#include "bandpress/lab/model.h"

#include <algorithm>

#include "bandpress/dsp/gain_curve.h"
#include "bandpress/dynamics/detector.h"
#include "bandpress/io/sheet.h"

namespace bandpress {

namespace {

Table emptyPrediction() { return {{{"time_s"}, {"input_db"}, {"gain_db"}, {"output_db"}}}; }

void addRow(Table& table, Seconds time, Decibels level, Decibels gain) {
  table.addRow({time.value, level.value, gain.value, (level + gain).value});
}

}  // namespace

Decibels EnvelopeModel::staticGain(Decibels level) const {
  return (level - knee) * (1.0 / (level > knee ? ratioAbove : ratioBelow) - 1.0) + makeup;
}

Decibels EnvelopeModel::gainAfter(Seconds time, Decibels level, Decibels gainBefore) const {
  const Decibels target = staticGain(level);
  const Seconds constant = target < gainBefore ? attack : release;
  return constant > Seconds{} ? target + (gainBefore - target) * std::exp(-(time / constant)) : target;
}

Table predictStep(const EnvelopeModel& model, Decibels from, Decibels to, Seconds length, Seconds interval) {
  Table table = emptyPrediction();
  const Decibels before = model.staticGain(from);
  const long long rows = std::llround(length / interval);
  for (long long row = -rows / 10; row <= rows; ++row) {
    const Seconds time = interval * static_cast<double>(row);
    addRow(table, time, row < 0 ? from : to, row < 0 ? before : model.gainAfter(time, to, before));
  }
  return table;
}

Table predictLevels(const EnvelopeModel& model, const std::filesystem::path& path) {
  Warnings unheard;
  return predictLevels(model, path, unheard);
}

Table predictLevels(const EnvelopeModel& model, const std::filesystem::path& path, Warnings& warnings) {
  const Sheet sheet{path, "time_s"};
  warnings.addAll(sheet.warnings());
  Table table = emptyPrediction();
  Seconds lastTime;
  Decibels lastLevel;
  Decibels gain;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    const auto time = sheet.number(row, sheet.column("time_s"), -1e9, 1e9);
    const auto level = sheet.number(row, sheet.column("level_db"), -1000.0, 1000.0);
    if (!level) continue;
    const bool first = table.rows() == 0;
    if (!time || (!first && *time <= lastTime.value)) sheet.refuse(row, "time_s must be later than in the row before");
    gain = first ? model.staticGain({*level}) : model.gainAfter(Seconds{*time} - lastTime, lastLevel, gain);
    lastTime = {*time};
    lastLevel = {*level};
    addRow(table, lastTime, lastLevel, gain);
  }
  if (table.rows() == 0) sheet.refuse("there are no levels; add rows of time_s and level_db");
  return table;
}

Table predictAudio(const EnvelopeModel& model, const Recording& audio, const DetectorSettings& detector,
                   Seconds interval) {
  const Hertz rate = audio.format.rate;
  Cell cell{.dynamics = {.detector = detector}, .ears = {}};
  for (std::size_t channel = 0; channel < audio.format.channels; ++channel) cell.ears.push_back({{channel}});
  Detector meter{{cell}, rate};
  const auto lead = static_cast<FrameCount>(leadOf(cell.dynamics, rate));
  const auto stride = std::max<FrameCount>(1, static_cast<FrameCount>(framesIn(interval, rate)));
  const auto source = audio.open();
  Buffer samples{audio.format.channels, kTileFrames};
  Buffer levels{1, kTileFrames};
  Table table = emptyPrediction();
  Decibels gain = model.staticGain(GainCurve::kFloor);
  // A centred window runs `lead` frames behind the samples that it has read.
  for (FrameCount frame = -lead, length = 0; frame < length || frame + lead == length;) {
    clear(samples.block());
    length += static_cast<FrameCount>(frame + lead == length ? source->read(samples.block()) : 0);
    meter.measure(samples.block(), levels.block());
    for (const float linear : levels[0]) {
      const Decibels level = std::max(toDecibels(linear), GainCurve::kFloor);
      gain = model.gainAfter(durationOf(1, rate), level, gain);
      if (frame >= 0 && frame < length && frame % stride == 0) addRow(table, durationOf(frame, rate), level, gain);
      ++frame;
    }
  }
  return table;
}

}  // namespace bandpress
