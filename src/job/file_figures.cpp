#include "job/file_figures.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/engine/run.h"

#include "meter/quietest.h"

namespace bandpress {

namespace {

Json levelOrNull(Decibels level) { return level == kSilence ? Json() : Json(std::round(100.0 * level.value) / 100.0); }

Json loudestOf(const std::vector<Decibels>& levels) {
  return levelOrNull(levels.empty() ? kSilence : *std::max_element(levels.begin(), levels.end()));
}

}  // namespace

Json describeFileFigures(const FileInfo& file, const Figures& figures, Decibels quietest) {
  const bool lossy = file.bitrate > 0.0;
  Json all = describeFigures(figures);
  all.update({{"noise_floor_dbfs", levelOrNull(quietest)},
              {"max_momentary_lufs", loudestOf(figures.momentary)},
              {"max_short_term_lufs", loudestOf(figures.shortTerm)},
              {"rate_hz", std::lround(file.format.rate.value)},
              {"channels", file.format.channels},
              {"duration_s", durationOf(figures.frames, file.format.rate).value},
              {"bitrate_kbps", lossy ? Json(std::lround(file.bitrate)) : Json()},
              {"constant_bitrate", lossy ? Json(file.constantBitrate) : Json()}});
  return all;
}

Json measureFile(const InputFile& file) {
  const FileInfo& info = file.info();
  AudioRecorder audio{info};
  QuietestMeter quietest{info.format};
  Tee meters;
  meters.add(audio);
  meters.add(quietest);
  Warnings unheard;
  drain(*mended(file.recording(), "file", unheard).open(), info.format.channels, meters);
  audio.finish();
  return describeFileFigures(info, audio.figures(), quietest.level());
}

Json usualFigures(const Json& figures) {
  Json usual = describeFigures({});
  for (const auto& figure : usual.items()) figure.value() = figures.at(figure.key());
  return usual;
}

}  // namespace bandpress
