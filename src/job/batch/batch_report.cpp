#include "job/batch/batch_report.h"

#include <fstream>
#include <sstream>

#include "job/file_figures.h"
#include "job/sources.h"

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

void measure(FileSummary& file, const InputFile& audio) {
  const FileFigures figures = measureFile(audio);
  file = {
      .path = file.path, .rate = figures.file.format.rate, .frames = figures.audio.frames, .figures = figures.audio};
}

}  // namespace

BatchReport::BatchReport(const FileOptions& options, Destination& destination)
    : options_{options}, file_{destination.reserve(options.inspection.report, FileKind::Page)} {
  const fs::path path = options.inspection.report;
  std::error_code absent;
  if (file_.isStream() || !fs::is_regular_file(path, absent)) return;
  earlierTime_ = fs::last_write_time(path, absent);
  for (const Json& result : resultsOfPage(path)) {
    const auto has = [&](const char* pointer) { return result.contains(Json::json_pointer{pointer}); };
    if (has("/input/path") && has("/output/path") && has("/preset") && has("/output/loudness_lufs"))
      earlier_[keyOf(result)] = result;
  }
}

// A skipped file has its figures from the earlier page, unless the output is newer than that.
void BatchReport::add(Result result, std::size_t place) {
  const bool isSkipped = result.status == Result::Status::Skipped;
  result.learned = {};
  const auto earlier = isSkipped ? earlier_.find(keyOf(toJson(result))) : earlier_.end();
  std::error_code unknown;
  const bool isKnown = earlier != earlier_.end() && fs::last_write_time(result.output.path, unknown) <= earlierTime_;
  try {
    if (isSkipped && !isKnown) {
      Warnings unheard;  // the run that made the output gave them
      measure(result.output, openOutput(result.output.path, options_, unheard));
      measure(result.input, {result.input.path, options_.choice, unheard});
    }
  } catch (const Error& error) {
    result.warnings.emplace_back(error.what());
  }
  Json row = isKnown ? earlier->second : Json::object();
  if (result.verdict) row.erase("require");
  row.update(toJson(result), true);
  for (const char* key : {"bands", "command"}) row.erase(key);
  const std::scoped_lock lock{mutex_};
  rows_.emplace(place, std::move(row));
}

void BatchReport::write(const std::string& command) {
  Json results = Json::array();
  for (auto& row : rows_) results.push_back(std::move(row.second));
  file_.append(renderPage(Page::Batch, {{"results", std::move(results)}, {"command", command}}));
}

}  // namespace bandpress
