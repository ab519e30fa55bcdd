#include <fmt/format.h>
#include <algorithm>

#include "bandpress/job/study_file.h"

#include "core/splice.h"
#include "io/system/kept_stream.h"
#include "job/planner.h"
#include "job/sources.h"

namespace bandpress {

namespace {

using Paths = std::vector<std::filesystem::path>;

struct Part {
  Recording recording;
  Seconds length;
};

std::vector<Part> partsOf(const Paths& paths, const InputChoice& choice, Warnings& warnings) {
  std::vector<Part> parts;
  for (const std::filesystem::path& path : paths) {
    const InputFile file{path, choice, warnings};
    const Format& format = file.info().format;
    parts.push_back({paths.size() == 1 || isStream(path) ? file.recording() : reopened(path, choice, format, warnings),
                     durationOf(file.info().frames, format.rate)});
    if (const std::size_t first = parts.front().recording.format.channels; format.channels != first)
      throw Error{fmt::format("{} has {} channel(s) and {} has {}; learn from files with the same channels",
                              paths.front().string(), first, path.string(), format.channels)};
  }
  return parts;
}

std::string descriptionOf(const Preset& preset, const Paths& inputs) {
  const std::string others = inputs.size() > 1 ? fmt::format(" and {} more", inputs.size() - 1) : "";
  return fmt::format("{}, as learned from {}{}", preset.name,
                     inputs.front() == "-" ? "standard input" : inputs.front().filename().string(), others);
}

}  // namespace

Learning learnPreset(const Paths& inputs, const Preset& preset, const FileOptions& options, const Advance& advance) {
  if (inputs.empty()) throw SettingsError{"name a recording to learn from"};
  if (std::ranges::count(inputs, "-") > 1) throw SettingsError{"standard input can be read only once"};
  if (inputs.size() > 1 && !options.sidechain.empty())
    throw SettingsError{"--sidechain belongs to one input; give a single file to learn from"};
  for (const std::filesystem::path& input : inputs) refuseTwoPipes(input, options);
  Planner planner{preset, !options.sidechain.empty(), !options.noise.empty()};
  Warnings warnings;
  warnings.addAll(preset.warnings);

  const std::vector<Part> files = partsOf(inputs, options.choice, warnings);
  Hertz rate{};
  for (const Part& part : files) rate = std::max(rate, part.recording.format.rate);
  std::vector<Recording> parts;
  Seconds length{};
  for (const Part& part : files) {
    parts.push_back(atRate(part.recording, rate, "input", warnings));
    length = length + part.length;
  }
  RunOptions run = runOptionsAt(rate, options, warnings);
  run.progress =
      progressInShares(surveyPasses(preset.settings), static_cast<FrameCount>(framesIn(length, rate)), advance);
  const Plan& plan = planner.planFor(rate, warnings);
  const Findings findings = survey(plan, joined(parts), run, warnings);

  const Learned learned = learnedOf(findings, plan);
  if (learned.empty())
    warnings.add(preset.name + " leaves nothing to be learned, so the result is the same preset; try even or denoise");
  if (std::ranges::any_of(preset.settings.chain, [](const ProcessorSettings& p) { return p.leveller.has_value(); }))
    warnings.add("a leveller has no fixed numbers, so it stays in the preset and follows each recording");
  if (std::ranges::any_of(findings.chain, [](const ProcessorFindings& p) { return !p.noise.empty(); }))
    warnings.add("the preset holds the typical noise floor, and no longer follows changes of the noise");
  return {presetOf(withFindings(preset.settings, findings), descriptionOf(preset, inputs), "the learned preset"),
          learned, warnings.list()};
}

}  // namespace bandpress
