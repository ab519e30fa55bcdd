#include "report/sections.h"

namespace bandpress {

std::vector<SectionRecord> sectionsOf(const Plan& plan, std::size_t channels) {
  std::vector<SectionRecord> sections;
  const std::vector<ProcessorSettings>& chain = plan.settings().chain;
  for (std::size_t p = 0; p < chain.size(); ++p) {
    const std::vector<LinkGroup> groups = linkGroups(chain[p], channels);

    if (chain[p].channels.empty() && !(learnsForEachBand(chain[p]) && groups.size() > 1)) {
      sections.push_back({p, std::nullopt});
      continue;
    }
    for (std::size_t g = 0; g < groups.size(); ++g) sections.push_back({p, groups[g].front(), {}, g});
  }
  return sections;
}

}  // namespace bandpress
