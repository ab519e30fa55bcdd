#include "job/batch/batch_report.h"

#include <fstream>
#include <sstream>

#include "job/file_figures.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

/// What makes two results those of one job, in the form that a page keeps.
std::string keyOf(const Json& result) {
  const Json key = Json::array({result.at("input").at("path"), result.at("output").at("path"), result.at("preset")});
  return key.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// The page is no input of the run, so it is not read through io, which would then refuse to replace it.
Json resultsOfPage(const fs::path& path) {
  std::ostringstream html;
  html << std::ifstream{path}.rdbuf();
  const Json data = dataOfPage(html.view());
  return data.contains("results") ? data.at("results") : Json::array();
}

/// Adds a file's figures to its entry, and returns its length.
Seconds measure(Json& file) {
  Warnings unheard;  // the run that made the output gave them
  const InputFile input{file.at("path").get<std::string>(), unheard};
  const Json figures = measureFile(input);
  file.update(usualFigures(figures));
  return {figures.at("duration_s").get<double>()};
}

}  // namespace

BatchReport::BatchReport(const fs::path& path, Destination& destination)
    : file_{destination.reserve(path, FileKind::Page)} {
  std::error_code absent;
  if (file_.isStream() || !fs::is_regular_file(path, absent)) return;
  earlierTime_ = fs::last_write_time(path, absent);
  for (const Json& result : resultsOfPage(path)) {
    const auto has = [&](const char* pointer) { return result.contains(Json::json_pointer{pointer}); };
    if (has("/input/path") && has("/output/path") && has("/preset") && has("/output/loudness_lufs"))
      earlier_[keyOf(result)] = result;
  }
}

void BatchReport::complete(Json& skipped) const {
  const auto earlier = earlier_.find(keyOf(skipped));
  std::error_code unknown;
  if (earlier != earlier_.end() &&
      fs::last_write_time(skipped.at("output").at("path").get<std::string>(), unknown) <= earlierTime_) {
    Json result = earlier->second;
    for (const auto& entry : skipped.items())
      if (entry.key() != "input" && entry.key() != "output") result[entry.key()] = entry.value();
    skipped = std::move(result);
    return;
  }
  try {
    const Seconds length = measure(skipped["output"]);
    skipped["duration_s"] = length.value;
    measure(skipped["input"]);
  } catch (const Error& error) {
    skipped["warnings"].push_back(error.what());
  }
}

void BatchReport::write(const Json& results, const std::string& command) {
  file_.append(renderPage(Page::Batch, {{"results", results}, {"command", command}}));
}

}  // namespace bandpress
