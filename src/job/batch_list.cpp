#include "job/batch_list.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>

#include "bandpress/core/text.h"
#include "bandpress/io/output_file.h"
#include "bandpress/io/text_file.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

fs::path resolved(const fs::path& path) {
  std::error_code failed;
  const fs::path real = fs::weakly_canonical(fs::absolute(path), failed);
  return failed ? path : real;
}

void addFolder(const fs::path& folder, const std::set<fs::path>& skipped, std::vector<Listed>& inputs) {
  for (auto entry = fs::recursive_directory_iterator{folder}; entry != fs::recursive_directory_iterator{}; ++entry) {
    const fs::path& path = entry->path();
    std::error_code ignored;
    if (entry->is_directory(ignored)) {
      if (skipped.contains(resolved(path))) entry.disable_recursion_pending();
    } else if (isAudioName(path) && !path.filename().string().starts_with("._")) {  // those are macOS resource forks
      inputs.push_back({path, path.lexically_relative(folder)});
    }
  }
}

}  // namespace

std::vector<std::string> readNames(const std::string& listFile) {
  std::ifstream file{listFile == "-" ? "/dev/stdin" : listFile, std::ios::binary};
  if (!file || fs::is_directory(listFile)) throw Error{listFile + ": cannot read this list of files"};
  std::ostringstream bytes;
  bytes << file.rdbuf();
  std::string text = bytes.str();
  // Names are bytes, so only a byte-order mark makes this a text to decode.
  const bool marked = text.starts_with("\xEF\xBB\xBF") || text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF");
  if (marked && fs::is_regular_file(listFile)) text = readTextFile(listFile, text.size());
  const bool lines = text.find('\0') == std::string::npos;
  std::vector<std::string> names = split(text, lines ? '\n' : '\0');
  for (std::string& name : names)
    if (lines && name.ends_with('\r')) name.pop_back();
  std::erase(names, "");
  return names;
}

std::vector<Listed> listInputs(const std::vector<std::string>& names, const std::vector<fs::path>& skipped) {
  std::set<fs::path> outputs;
  for (const fs::path& folder : skipped)
    if (!folder.empty()) outputs.insert(resolved(folder));
  std::vector<Listed> inputs;
  for (const fs::path path : names) {
    if (path == "-")
      throw SettingsError{"batch reads files, not standard input; for a list of names use --files-from -"};
    if (std::error_code ignored; fs::is_directory(path, ignored))
      addFolder(path, outputs, inputs);
    else
      inputs.push_back({path, path.filename()});
  }
  std::ranges::stable_sort(inputs, {}, &Listed::place);
  const auto same = [](const Listed& a, const Listed& b) {
    return a.place == b.place && resolved(a.path) == resolved(b.path);
  };
  inputs.erase(std::unique(inputs.begin(), inputs.end(), same), inputs.end());
  return inputs;
}

fs::path findKey(const fs::path& folder, const fs::path& place) {
  for (const fs::path& wanted : {folder / place, folder / place.filename()}) {
    std::error_code ignored;
    if (fs::exists(wanted, ignored)) return wanted;
    std::set<fs::path> alike;
    for (const fs::directory_entry& entry : fs::directory_iterator{wanted.parent_path(), ignored})
      if (entry.path().stem() == wanted.stem() && isAudioName(entry.path())) alike.insert(entry.path());
    if (alike.size() > 1)
      throw SettingsError{fmt::format("{} and {} could both be the side-chain of {}; keep one", alike.begin()->string(),
                                      alike.rbegin()->string(), place.string())};
    if (!alike.empty()) return *alike.begin();
  }
  return folder / place;
}

void refuseClashes(const std::vector<Job>& jobs) {
  std::set<fs::path> inputs;
  for (const Job& job : jobs) {
    inputs.insert(resolved(job.input));
    if (!job.options.sidechain.empty()) inputs.insert(resolved(job.options.sidechain));
  }
  std::map<fs::path, const Job*> writers;
  std::vector<std::string> clashes;
  for (const Job& job : jobs) {
    const auto [entry, isNew] = writers.emplace(resolved(job.output), &job);
    if (!isNew)
      clashes.push_back(fmt::format("{} and {} would both be written to {}; rename one, or name the folder above them",
                                    entry->second->input.string(), job.input.string(), job.output.string()));
    else if (inputs.contains(entry->first))
      clashes.push_back(
          fmt::format("{} is an input and would be overwritten; choose another --out-dir", job.output.string()));
  }
  if (!clashes.empty()) throw SettingsError{fmt::format("{}", fmt::join(clashes, "\n"))};
}

}  // namespace bandpress
