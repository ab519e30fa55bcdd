#include "cli/job_arguments.h"

#include <fmt/format.h>

#include "bandpress/core/text.h"

#include "job/take.h"

#include "bandpress/core/limits.h"
#include "cli/encodings.h"
#include "cli/shell.h"

namespace bandpress::cli {

namespace {

std::pair<std::string, std::string> tagOf(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || trimmed(text.substr(0, equals)).empty())
    throw SettingsError{"--tag: expected KEY=VALUE, such as title=Intro, found \"" + text + "\""};
  return {std::string{trimmed(text.substr(0, equals))}, text.substr(equals + 1)};
}

/// Of "1", "3,4" or "1-4".
std::vector<std::size_t> channelsIn(const std::string& list) {
  std::vector<std::size_t> channels;
  for (const std::string& item : list.empty() ? std::vector<std::string>{} : split(list, ',')) {
    const std::size_t dash = item.find('-');
    const double first = parseNumber(trimmed(item.substr(0, dash))).value_or(0.0);
    const double last = dash == std::string::npos ? first : parseNumber(trimmed(item.substr(dash + 1))).value_or(0.0);
    if (first < 1.0 || last < first || last + static_cast<double>(channels.size()) > 2.0 * kMaxChannels ||
        first != std::floor(first) || last != std::floor(last))
      throw SettingsError{"--pick: expected channels from 1, such as 1 or 3,4 or 1-4; found \"" + list + "\""};
    for (auto channel = static_cast<std::size_t>(first); channel <= static_cast<std::size_t>(last); ++channel)
      channels.push_back(channel);
  }
  return channels;
}

/// What the option would have to be given to hold what it does; for a flag that is set, one empty value.
std::vector<std::string> valuesOf(const Option& option) {
  const Option::Target& target = option.target;
  if (const auto* list = std::get_if<std::vector<std::string>*>(&target)) return **list;
  if (const auto* word = std::get_if<std::string*>(&target)) return {**word};
  if (const auto* whole = std::get_if<int*>(&target)) return {std::to_string(**whole)};
  if (const auto* flag = std::get_if<bool*>(&target)) return std::vector<std::string>(**flag ? 1 : 0);
  const std::optional<double>& number = *std::get<std::optional<double>*>(target);
  return number ? std::vector{fmt::format("{}", *number)} : std::vector<std::string>{};
}

}  // namespace

void JobArguments::declare(std::vector<Option>& options, std::string_view names) {
  const std::vector<Option> all{
      {"--start", &start, "Take an excerpt from this time on, such as 90 or 1:30.5", "TIME"},
      {"--duration", &duration, "The excerpt's length (default: to the end)", "TIME"},
      {"--track", &track, "The input's sound track, from 1 (default: the one marked as default)", "N"},
      {"--pick", &pick, "Only these channels of the input, such as 1 or 3,4", "LIST"},
      setOption(overrides),
      {"--loudness", &loudness, "Short for --set output.loudness_lufs=LUFS", "LUFS"},
      {"--ceiling", &ceiling, "Short for --set output.ceiling_dbtp=DBTP", "DBTP"},
      {"--album-gain", &albumGain, "The gain that `batch --album` found, in place of a search for the loudness", "DB"},
      {"--sidechain", &sidechain, "Audio that the bands listen to, instead of the input", "FILE"},
      {"--noise", &noise, "A sample of the noise alone, for a preset that would otherwise find it in the input",
       "FILE"},
      {"--loop", &loop, "The input is a loop: its end leads into its start"},
      {"--stems", &inspection.stems, "Write a stem of every stage, and a page that plays them", "DIR"},
      {"--stem-stages", &inspection.stemStages,
       "Only these stages' stems, out of split,level,target,gain,out,sum,delta,leveller,floor,timeline,limiter",
       "LIST"},
      {"--stem-bands", &inspection.stemBands, "Only these bands' stems, such as 1,3-5", "LIST"},
      {"--report", &inspection.report, "Write a page that shows what the run did", "FILE.html"},
      {"--gains", &inspection.gains, "Write the gain of each band, leveller and limiter, a row for each 10 ms",
       "FILE.csv"},
      {"--analyze", &inspection.analyze, "Also measure loudness and true peak, before and after"},
      {"--require", &require,
       "Check the file against r128, a85, podcast, acx or a JSON file; exit status 3 if it fails", "SPEC"},
      {"--downmix",
       &downmix,
       "After the processors, and before the loudness target",
       "NAME",
       {"none", "mono", "stereo"}},
      encodingOption(encoding),
      {"--dither", &dither, "With auto, TPDF at 16 bits and fewer", "NAME", {"auto", "tpdf", "none"}},
      {"--rate", &rate, "The output's sample rate (default: the input's)", "HZ"},
      {"--bitrate", &bitrate, "Of a lossy output; constant in MP3 (default: about that of a lossy input)", "KBPS"},
      {"--tag", &tags, "Set a tag of the output, or remove it with an empty value; repeatable", "KEY=VALUE"},
      {"--cover", &cover, "A picture that becomes the output's front cover", "FILE"},
      overwriteOption(overwrite),
      {"--threads", &threads, "Threads for one file; they never change the output (default: all processors)", "N"},
      quietOption(quiet),
      jsonOption(json)};
  for (const Option& option : all) {
    const std::string name = split(option.names, ',').back().substr(2);
    if (names.empty() ? !isOneOf(name, "start duration gains") : isOneOf(name, names)) options.push_back(option);
  }
}

Preset JobArguments::preset(const std::string& name, const std::string& last) const {
  std::vector<std::string> all = overrides;
  if (loudness) all.push_back(fmt::format("output.loudness_lufs={}", *loudness));
  if (ceiling) all.push_back(fmt::format("output.ceiling_dbtp={}", *ceiling));
  if (!last.empty()) all.push_back(last);
  return loadPreset(name, all);
}

FileOptions JobArguments::fileOptions() const {
  constexpr double kMostGain = 200.0;
  if (inspection.stems.empty() && !(inspection.stemStages + inspection.stemBands).empty())
    throw SettingsError{"--stem-stages and --stem-bands need --stems"};
  FileOptions options{.sidechain = sidechain,
                      .noise = noise,
                      .loop = loop,
                      .encoding = encodingNamed(encoding),
                      .bitrate = bitrate,
                      .cover = cover,
                      .overwrite = overwrite,
                      .threads = countOf(threads, "--threads"),
                      .inspection = inspection,
                      .choice = {countOf(track, "--track"), channelsIn(pick)}};
  if (downmix != "none") options.downmix = downmix == "mono" ? Downmix::Mono : Downmix::Stereo;
  if (start) options.start = Seconds{*start};
  if (duration) options.duration = Seconds{*duration};
  if (!require.empty()) options.require.emplace(require);
  if (albumGain) options.albumGain = Decibels{within("--album-gain", *albumGain, -kMostGain, kMostGain)};
  if (dither != "auto") options.dither = dither == "tpdf" ? Dither::Tpdf : Dither::None;
  if (rate) options.rate = checkedRate({*rate});
  for (const std::string& tag : tags) options.tags.push_back(tagOf(tag));
  return options;
}

std::string JobArguments::asTyped() const {
  JobArguments given = *this;
  JobArguments usual;
  std::vector<Option> options;
  std::vector<Option> defaults;
  given.declare(options);
  usual.declare(defaults);
  std::string text;
  for (std::size_t o = 0; o < options.size(); ++o) {
    const std::vector<std::string> values = valuesOf(options[o]);
    if (values == valuesOf(defaults[o])) continue;
    const std::string name = split(options[o].names, ',').back();
    const bool isFlag = std::holds_alternative<bool*>(options[o].target);
    for (const std::string& value : values) text += isFlag ? " " + name : typedOption(name, value);
  }
  return text;
}

std::size_t countOf(int count, const char* option) {
  return static_cast<std::size_t>(within(option, count, 0.0, 1024.0, "a count"));
}

}  // namespace bandpress::cli
