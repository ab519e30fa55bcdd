#include "report/earlier_run.h"

#include <fmt/format.h>
#include <fstream>
#include <nlohmann/json.hpp>

#include "bandpress/core/limits.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

// A manifest is no input of the run, so it is not read through io, which would then refuse to replace it.

/// The WAV files that a manifest lists beside itself; nothing if there is no such manifest.
std::optional<std::vector<std::string>> stemsListedIn(const fs::path& path) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return {};
  const auto manifest = nlohmann::json::parse(std::ifstream{path}, nullptr, false);
  const bool listsStems = manifest.contains("files") && manifest.contains("link_groups");
  const bool listsLimiter = manifest.contains("limiter") && manifest.contains("preset");
  if (!listsStems && !listsLimiter) return {};
  std::vector<nlohmann::json> entries;
  if (listsStems) entries.assign(manifest["files"].begin(), manifest["files"].end());
  if (listsLimiter) entries.push_back(manifest["limiter"]);
  std::vector<std::string> names;
  for (const auto& entry : entries) {
    if (!entry.contains("file") || !entry["file"].is_string()) continue;
    const auto name = entry["file"].get<std::string>();
    if (name.ends_with(".wav") && name.find('/') == std::string::npos) names.push_back(name);
  }
  return names;
}

}  // namespace

void retireStems(const fs::path& folder, const std::set<std::string>& renewed, Destination& destination,
                 Warnings& warnings) {
  std::size_t count = 0;
  for (std::size_t number = 0; number <= kMaxChainLength; ++number) {
    const std::string prefix = number == 0 ? "" : fmt::format("{}/", number);
    const auto names = stemsListedIn(folder / prefix / kStemManifest);
    if (!names) continue;
    for (const std::string& name : *names)
      if (!renewed.contains(prefix + name) && destination.retire(folder / prefix / name)) ++count;
    destination.retire(folder / prefix / kStemManifest);
  }
  if (count > 0)
    warnings.add(fmt::format("{}: {} stem(s) of the earlier run, which this one does not write, are removed",
                             folder.string(), count));
}

}  // namespace bandpress
