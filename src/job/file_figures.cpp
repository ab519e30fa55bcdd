#include "job/file_figures.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/engine/run.h"

#include "meter/quietest.h"

namespace bandpress {

namespace {

Json levelOrNull(Decibels level) { return level == kSilence ? Json() : Json(std::round(100.0 * level.value) / 100.0); }

}  // namespace

void FileMeter::write(ConstBlock block) {
  audio_.write(block);
  quietest_.write(block);
  loudest_.write(block);
}

Json FileMeter::finish() {
  audio_.finish();
  const FileInfo& file = file_;
  const Figures& figures = audio_.figures();
  const LoudestMeter::Loudest loudest = loudest_.finish();
  const bool lossy = file.bitrate > 0.0;
  Json all = describeFigures(figures);
  all.update({{"noise_floor_dbfs", levelOrNull(quietest_.level())},
              {"max_momentary_lufs", levelOrNull(loudest.momentary)},
              {"max_short_term_lufs", levelOrNull(loudest.shortTerm)},
              {"rate_hz", std::lround(file.format.rate.value)},
              {"channels", file.format.channels},
              {"duration_s", durationOf(figures.frames, file.format.rate).value},
              {"bitrate_kbps", lossy ? Json(std::lround(file.bitrate)) : Json()},
              {"constant_bitrate", lossy ? Json(file.constantBitrate) : Json()}});
  return all;
}

Json measureFile(const InputFile& file) {
  FileMeter meter{file.info()};
  Warnings unheard;
  drain(*mended(file.recording(), "file", unheard).open(), file.info().format.channels, meter);
  return meter.finish();
}

Json usualFigures(const Json& figures) {
  Json usual = describeFigures({});
  for (const auto& figure : usual.items()) figure.value() = figures.at(figure.key());
  return usual;
}

}  // namespace bandpress
