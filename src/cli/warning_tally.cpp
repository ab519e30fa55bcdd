#include "cli/warning_tally.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "cli/console.h"

namespace bandpress::cli {

void WarningTally::add(const std::string& warning, const std::vector<std::string>& files) {
  constexpr std::size_t kMostNamed = 5;
  const auto subject =
      std::ranges::find_if(files, [&](const std::string& file) { return warning.starts_with(file + ": "); });
  const std::string& name = subject == files.end() ? files.front() : *subject;
  const std::scoped_lock lock{mutex_};
  Entry& entry = entries_
                     .try_emplace(subject == files.end() ? warning : warning.substr(name.size() + 2),
                                  Entry{.order = entries_.size(), .whole = about(files.front(), warning)})
                     .first->second;
  if (++entry.count <= kMostNamed) entry.names.push_back(name);
}

void WarningTally::print() {
  const std::scoped_lock lock{mutex_};
  std::vector<std::string> lines(entries_.size());
  for (auto& [text, entry] : entries_) {
    std::ranges::sort(entry.names);
    lines[entry.order] =
        entry.count == 1 ? entry.whole
                         : fmt::format("in {} files ({}{}): {}", entry.count, fmt::join(entry.names, ", "),
                                       entry.count > entry.names.size() ? " and more, which --json names" : "", text);
  }
  entries_.clear();
  printWarnings(lines);
}

}  // namespace bandpress::cli
