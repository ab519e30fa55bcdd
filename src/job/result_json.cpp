// The one place where a result becomes JSON. Its names are a promise to scripts.

#include <array>
#include <nlohmann/json.hpp>

#include "bandpress/job/study_file.h"

#include "job/compare.h"

namespace bandpress {

namespace {

Json numberOrNull(std::optional<double> number) { return number ? Json(*number) : Json(); }
Json bitrateOrNull(double bitrate) { return bitrate > 0.0 ? Json(std::lround(bitrate)) : Json(); }

Json describeFile(const FileSummary& file, bool withLength = false) {
  Json json{{"path", file.path.empty() ? Json() : Json(file.path.string())}};
  if (!file.encoding.empty()) json["encoding"] = file.encoding;
  if (file.samplePeak) json["sample_peak_dbfs"] = file.samplePeak->value;
  if (file.clippedSamples) json["clipped_samples"] = *file.clippedSamples;
  if (withLength) json.update({{"rate_hz", std::lround(file.rate.value)}, {"frames", file.frames}});
  const Json figures = file.figures ? describeFigures(*file.figures) : Json::object();
  for (const auto& figure : figures.items())
    if (!json.contains(figure.key())) json[figure.key()] = figure.value();
  if (file.bitrate) json["bitrate_kbps"] = bitrateOrNull(*file.bitrate);
  return json;
}

Json describeVerdict(const Verdict& verdict) {
  Json json{{"name", verdict.name}, {"met", verdict.met}};
  for (const Check& check : verdict.checks) {
    Json value = numberOrNull(check.value);
    if (check.value && check.kind == Check::Kind::Count) value = std::llround(*check.value);
    if (check.value && check.kind == Check::Kind::Flag) value = check.value == 1.0;
    json["checks"].push_back({{"figure", check.figure},
                              {"label", check.label},
                              {"value", value},
                              {"min", numberOrNull(check.least)},
                              {"max", numberOrNull(check.most)},
                              {"met", check.met},
                              {"found", check.found},
                              {"bound", check.bound}});
  }
  if (verdict.decidedByDualMono) json["decided_by_dual_mono"] = true;
  return json;
}

Json describeGains(const Result& result) {
  Json json{{"max_reduction_db", 0.0}, {"bands", Json::array()}};
  for (const auto& [processor, band, low, high, gain, makeup] : result.bands) {
    json["max_reduction_db"] = std::max(json["max_reduction_db"].get<double>(), gain.mostReduction().value);
    json["bands"].push_back({{"processor", processor + 1},
                             {"band", band + 1},
                             {"low_hz", low.value},
                             {"high_hz", high.value},
                             {"max_reduction_db", gain.mostReduction().value},
                             {"min_gain_db", gain.least.value},
                             {"mean_gain_db", gain.mean.value},
                             {"max_gain_db", gain.most.value},
                             {"makeup_db", makeup.value}});
  }
  for (const std::string& name : result.processors)
    json["processors"].push_back({{"name", name.empty() ? Json() : Json(name)}});
  for (const auto& [processor, gain] : result.levellers)
    json["levellers"].push_back(
        {{"processor", processor + 1}, {"min_gain_db", gain.least.value}, {"max_gain_db", gain.most.value}});
  if (const auto& loudness = result.loudness) {
    json["loudness"] = {{"target_lufs", loudness->target.value},
                        {"reached_lufs", loudness->search.loudness.value},
                        {"gain_db", loudness->search.gain.value},
                        {"target_met", loudness->search.met}};
    if (loudness->dualMono) json["loudness"]["dual_mono"] = true;
  }
  if (result.albumGain) json["loudness"] = {{"album_gain_db", result.albumGain->value}};
  if (const auto& limiter = result.limiter) {
    json["limiter"] = {{"ceiling_dbtp", limiter->ceiling.value},
                       {"max_reduction_db", limiter->gain.mostReduction().value},
                       {"mean_reduction_db", std::max(0.0, -limiter->gain.mean.value)}};
    if (limiter->held != limiter->ceiling) json["limiter"]["held_dbtp"] = limiter->held.value;
  }
  return json;
}

Json describeLength(const Format& format, FrameCount frames, std::optional<Seconds> start) {
  Json json{{"rate_hz", std::lround(format.rate.value)},
            {"channels", format.channels},
            {"frames", frames},
            {"duration_s", durationOf(frames, format.rate).value}};
  if (start) json["start_s"] = start->value;
  return json;
}

}  // namespace

Json toJson(const Result& result) {
  using enum Result::Status;
  constexpr std::array kStatuses{"done", "skipped", "failed", "left_out", "listed"};
  const bool isDone = result.status == Done;
  Json json{{"status", kStatuses.at(static_cast<std::size_t>(result.status))},
            {"input", describeFile(result.input)},
            {"output", describeFile(result.output, isDone)}};
  if (isDone) json["output"]["channels"] = result.outputChannels;
  if (isDone) json["command"] = result.command;
  json["preset"] = result.status == LeftOut ? Json() : Json(result.preset);
  if (!result.reason.empty()) json[result.status == Failed ? "error" : "reason"] = result.reason;
  if (isDone) json.update(describeLength({result.input.rate, result.channels}, result.input.frames, result.start));
  if (!isDone && result.output.figures) json["duration_s"] = durationOf(result.output.frames, result.output.rate).value;
  if (result.tracks > 1) json["gapless"] = {{"track", result.track + 1}, {"tracks", result.tracks}};
  if (isDone) json.update(describeGains(result));
  if (!result.learned.empty()) json["learned"] = toJson(result.learned);
  if (result.verdict) json["require"] = describeVerdict(*result.verdict);
  if (isDone || result.status == Failed || result.verdict || !result.warnings.empty())
    json["warnings"] = result.warnings;
  if (isDone) json.update({{"elapsed_s", result.elapsed.value}, {"times_real_time", result.timesRealTime}});
  return json;
}

Json toJson(const Compared& compared, const std::string& command) {
  Json json{{"page", compared.page.string()}, {"command", command}, {"input", describeFile(compared.input)}};
  json.update(describeLength({compared.input.rate, compared.channels}, compared.input.frames, compared.start));
  for (const auto& [name, figures] : compared.results)
    json["results"].emplace_back(Json{{"preset", name}}).update(describeFigures(figures));
  if (compared.reference) json["reference"] = describeFile(*compared.reference);
  json["warnings"] = compared.warnings;
  return json;
}

Json toJson(const Learning& learning, const std::filesystem::path& path) {
  return {{"path", path.string()},
          {"preset", Json::parse(learning.preset.json)},
          {"learned", toJson(learning.learned)},
          {"warnings", learning.warnings}};
}

Json toJson(const Analysis& analysis) {
  const FileInfo& file = analysis.figures.file;
  Json json{{"path", analysis.path.string()}, {"container", file.container}, {"encoding", file.codec}};
  json.update(describeLength(file.format, analysis.figures.audio.frames, analysis.start));
  if (file.bitrate > 0.0) json["bitrate_kbps"] = bitrateOrNull(file.bitrate);
  json.update(describeFigures(analysis.figures.audio));
  for (const BandLevels& levels : analysis.bands) json["bands"].push_back(toJson(levels));
  if (!analysis.learned.empty()) json["learned"] = toJson(analysis.learned);
  if (analysis.verdict) json["require"] = describeVerdict(*analysis.verdict);
  json["warnings"] = analysis.warnings;
  return json;
}

}  // namespace bandpress
