#include "job/batch/together.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <map>
#include <set>

#include "io/destination/part_file.h"
#include "job/batch/batch_list.h"
#include "job/sources.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

fs::path targetOf(const fs::path& output) { return resolved(followLinks(output)); }

class Clashes {
 public:
  void addInputs(const Job& job) {
    for (const fs::path& file : filesRead(job.input, job.options)) inputs_.insert(resolved(file));
    if (!job.options.inspection.stems.empty()) stems_.emplace(resolved(job.options.inspection.stems), &job);
  }

  void addOutput(const Job& job) {
    const auto [entry, isNew] = writers_.emplace(targetOf(job.output), &job);
    const Job& other = *entry->second;
    if (!isNew && other.planner != job.planner && other.input == job.input)
      throw SettingsError{"two presets are named " + job.planner->preset().name +
                          " and would share a folder; rename one"};
    if (!isNew)
      lines_.push_back(fmt::format("{} and {} would both be written to {}; rename one, or name the folder above them",
                                   other.input.string(), job.input.string(), job.output.string()));
    else if (inputs_.contains(entry->first))
      lines_.push_back(
          fmt::format("{} is an input and would be overwritten; choose another --out-dir", job.output.string()));
    else
      keepFromStems(job.output, entry->first);
  }

  void addReport(const fs::path& report) {
    const fs::path target = targetOf(report);
    if (const auto writer = writers_.find(target); writer != writers_.end())
      lines_.push_back(fmt::format("--report: {} is the output of {}; choose another name", report.string(),
                                   writer->second->input.string()));
    keepFromStems(report, target);
  }

  void raise() const {
    if (!lines_.empty()) throw SettingsError{fmt::format("{}", fmt::join(lines_, "\n"))};
  }

 private:
  void keepFromStems(const fs::path& name, const fs::path& target) {
    for (fs::path above = target; !stems_.empty() && above.has_relative_path(); above = above.parent_path())
      if (const auto owner = stems_.find(above); owner != stems_.end())
        return lines_.push_back(
            fmt::format("{} would be written where the stems of {} go; give --stems a folder of its own", name.string(),
                        owner->second->input.string()));
  }

  std::set<fs::path> inputs_;
  std::map<fs::path, const Job*> stems_;
  std::map<fs::path, const Job*> writers_;
  std::vector<std::string> lines_;
};

}  // namespace

void refuseClashes(const std::vector<std::vector<Job>>& takes, const fs::path& report) {
  Clashes clashes;
  for (const std::vector<Job>& take : takes)
    for (const Job& job : take) clashes.addInputs(job);
  for (const std::vector<Job>& take : takes)
    for (const Job& job : take) clashes.addOutput(job);
  if (!report.empty()) clashes.addReport(report);
  clashes.raise();
}

}  // namespace bandpress
