#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <charconv>

#include "bandpress/core/text.h"
#include "bandpress/report/stems.h"

#include "report/stem_names.h"

namespace bandpress {

namespace {

StemStage parseStage(std::string_view word) {
  const std::vector<std::string> names{kStageNames.begin(), kStageNames.end()};
  const auto found = std::ranges::find(names, word);
  if (found == names.end())
    throw SettingsError{fmt::format("--stem-stages: expected some of {}, found \"{}\"{}", fmt::join(names, ", "), word,
                                    suggestion(word, names))};
  return static_cast<StemStage>(found - names.begin());
}

/// 0 unless the text is a whole number.
std::size_t parseBand(std::string_view text) {
  std::size_t band = 0;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, band).ptr == end ? band : 0;
}

void addBands(std::string_view range, std::size_t bands, std::set<std::size_t>& chosen) {
  const std::size_t dash = range.find('-');
  const std::size_t first = parseBand(range.substr(0, dash));
  const std::size_t last = dash == std::string_view::npos ? first : parseBand(range.substr(dash + 1));
  if (first < 1 || last < first || last > bands)
    throw SettingsError{fmt::format(
        "--stem-bands: expected bands or rising ranges from 1 to {}, such as 1,3-4, found \"{}\"", bands, range)};
  for (std::size_t band = first; band <= last; ++band) chosen.insert(band - 1);
}

}  // namespace

StemChoice parseStemChoice(const std::string& stages, const std::string& bands, const Settings& settings) {
  std::size_t mostBands = 1;
  for (const ProcessorSettings& processor : settings.chain)
    mostBands = std::max(mostBands, bandEdges(processor.filterbank).size() + 1);
  StemChoice choice;
  if (!stages.empty())
    for (const std::string& word : split(stages, ',')) choice.stages.insert(parseStage(trimmed(word)));
  if (!bands.empty())
    for (const std::string& range : split(bands, ',')) addBands(trimmed(range), mostBands, choice.bands);
  return choice;
}

}  // namespace bandpress
