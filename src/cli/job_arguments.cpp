#include "cli/job_arguments.h"

#include <fmt/format.h>

#include "cli/encodings.h"

namespace bandpress::cli {

void JobArguments::declare(std::vector<Option>& options) {
  options.insert(
      options.end(),
      {setOption(overrides),
       {"--loudness", &loudness, "Short for --set output.loudness_lufs=LUFS", "LUFS"},
       {"--ceiling", &ceiling, "Short for --set output.ceiling_dbtp=DBTP", "DBTP"},
       sidechainOption(sidechain),
       {"--stems", &inspection.stems, "Write a stem of every stage, and a page that plays them", "DIR"},
       {"--stem-stages", &inspection.stemStages,
        "Only these stages' stems, out of split,level,target,gain,out,sum,delta", "LIST"},
       {"--stem-bands", &inspection.stemBands, "Only these bands' stems, such as 1,3-5", "LIST"},
       {"--report", &inspection.report, "Write a page that shows what the run did", "FILE.html"},
       {"--analyze", &inspection.analyze, "Also measure loudness and true peak, before and after"},
       encodingOption(encoding),
       {"--dither", &dither, "With auto, TPDF at 16 bits and fewer", "NAME", {"auto", "tpdf", "none"}},
       overwriteOption(overwrite),
       {"--threads", &threads, "Threads for one file; they never change the output (default: all processors)", "N"},
       {"-q,--quiet", &quiet, "Print only warnings and errors"},
       jsonOption(json)});
}

Preset JobArguments::preset(const std::string& name) const {
  std::vector<std::string> all = overrides;
  if (loudness) all.push_back(fmt::format("output.loudness_lufs={}", *loudness));
  if (ceiling) all.push_back(fmt::format("output.ceiling_dbtp={}", *ceiling));
  return loadPreset(name, all);
}

FileOptions JobArguments::fileOptions() const {
  if (inspection.stems.empty() && !(inspection.stemStages + inspection.stemBands).empty())
    throw SettingsError{"--stem-stages and --stem-bands need --stems"};
  FileOptions options{.sidechain = sidechain,
                      .encoding = encodingNamed(encoding),
                      .overwrite = overwrite,
                      .threads = countOf(threads, "--threads")};
  if (dither != "auto") options.dither = dither == "tpdf" ? Dither::Tpdf : Dither::None;
  return options;
}

std::size_t countOf(int count, const char* option) {
  return static_cast<std::size_t>(within(option, count, 0.0, 1024.0, "a count"));
}

}  // namespace bandpress::cli
