// Processes a file to a file in one call, as `bandpress process` does.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bandpress/engine/run.h"
#include "bandpress/io/output_file.h"
#include "bandpress/job/result.h"
#include "bandpress/preset/preset.h"

namespace bandpress {

/// The options --stems, --stem-stages, --stem-bands, --report, --analyze and --gains.
struct InspectionOptions {
  std::string stems{}, stemStages{}, stemBands{}, report{};
  bool analyze = false;
  std::string gains{};
};

/// Each is the option of that name.
struct FileOptions {
  std::filesystem::path sidechain{};
  std::filesystem::path noise{};
  std::optional<Seconds> start{};
  std::optional<Seconds> duration{};
  bool loop = false;
  std::optional<Decibels> albumGain{};  ///< replaces the search for the loudness target
  std::optional<Encoding> encoding{};   ///< the default is the input's
  Dither dither = Dither::Auto;
  std::optional<Hertz> rate{};
  std::optional<double> bitrate{};                          ///< in kbit/s
  std::vector<std::pair<std::string, std::string>> tags{};  ///< an empty value removes the tag
  std::filesystem::path cover{};
  bool overwrite = false;   ///< never one of the files that the run reads
  std::size_t threads = 0;  ///< 0 takes all processors; no count changes the output
  std::optional<Requirements> require{};
  InspectionOptions inspection{};
  InputChoice choice{};  ///< --track and --pick
  std::optional<Downmix> downmix{};
};

/// Is told each share of the work as it is done. The shares add up to 1.
using Advance = std::function<void(double share)>;

/// Writes the whole output with the input's metadata, or throws Error and leaves nothing. The caller should show the
/// result's warnings.
Result process(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
               const FileOptions& options = {}, const Advance& advance = {});
/// The same with the result as JSON.
Json processFile(const std::filesystem::path& input, const std::filesystem::path& output, const Preset& preset,
                 const FileOptions& options = {}, const Advance& advance = {});

}  // namespace bandpress
