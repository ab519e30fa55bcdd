#include "job/batch/together.h"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <set>

#include "job/take.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

using Group = std::vector<Listed>;

struct Formats {
  Format input;
  Hertz outputRate;
};

std::optional<Formats> formatsOf(const Job& job) {
  try {
    Warnings unheard;
    const Track track{job, unheard};
    return Formats{track.info.format, track.format.rate};
  } catch (const Error&) {
    return {};  // the file is reported when its turn to be written comes
  }
}

/// Mono and stereo are the same whether a file labels them or not.
bool isSameLayout(const Format& a, const Format& b) {
  const auto parts = [](const ChannelLayout& layout) {
    return std::tie(layout.mask, layout.bFormat, layout.vorbisOrder, layout.ambix, layout.speakers);
  };
  return a.channels <= 2 || parts(a.layout) == parts(b.layout);
}

/// Empty if they can be joined.
std::string whyApart(const std::optional<Formats>& a, const std::optional<Formats>& b) {
  if (!a || !b) return "one of them cannot be read";
  if (a->input.rate != b->input.rate)
    return fmt::format("their rates are {:g} and {:g} Hz", a->input.rate.value, b->input.rate.value);
  if (a->input.channels != b->input.channels)
    return fmt::format("they have {} and {} channels", a->input.channels, b->input.channels);
  if (!isSameLayout(a->input, b->input)) return "their channel layouts differ";
  return a->outputRate == b->outputRate ? "" : "their outputs need different rates";
}

std::vector<Group> byFolder(const Group& inputs) {
  std::map<std::pair<fs::path, fs::path>, Group> folders;
  for (const Listed& input : inputs)
    folders[{input.place.parent_path(), resolved(fs::absolute(input.path).parent_path())}].push_back(input);
  std::vector<Group> groups;
  for (auto& folder : folders) {
    Group& files = folder.second;
    std::ranges::sort(
        files, [](const Listed& a, const Listed& b) { return ::strverscmp(a.place.c_str(), b.place.c_str()) < 0; });
    std::set<fs::path> stems;
    for (const Listed& file : files) stems.insert(file.place.stem());
    std::map<fs::path, Group> types;
    for (const Listed& file : files) types[stems.size() < files.size() ? file.place.extension() : ""].push_back(file);
    for (auto& type : types) groups.push_back(std::move(type.second));
  }
  return groups;
}

}  // namespace

std::vector<Group> gaplessGroups(const Group& inputs, const std::function<Job(const Listed&)>& jobOf,
                                 Warnings& warnings) {
  std::vector<Group> groups;
  for (const Group& folder : byFolder(inputs)) {
    groups.emplace_back();
    std::optional<Formats> before;
    for (const Listed& input : folder) {
      const std::optional<Formats> formats = formatsOf(jobOf(input));
      if (const std::string why = whyApart(before, formats); !groups.back().empty() && !why.empty()) {
        warnings.add(fmt::format("--gapless: {} and {} are processed apart, because {}",
                                 groups.back().back().path.string(), input.path.string(), why));
        groups.emplace_back();
      }
      groups.back().push_back(input);
      before = formats;
    }
  }
  return groups;
}

}  // namespace bandpress
