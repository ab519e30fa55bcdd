#include "bandpress/dsp/targets.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"

namespace bandpress {

namespace {

const std::vector<std::int64_t>& supported() {
  static const std::vector<std::int64_t> kTargets = hwy::SupportedAndGeneratedTargets();
  return kTargets;
}

}  // namespace

std::vector<std::string> simdTargets() {
  std::vector<std::string> names;
  for (const std::int64_t target : supported()) names.push_back(lowerCase(hwy::TargetName(target)));
  return names;
}

void useSimdTarget(const std::string& name) {
  const std::vector<std::string> names = simdTargets();
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] != lowerCase(name)) continue;
    hwy::DisableTargets(~supported()[i]);
    return;
  }
  throw SettingsError{fmt::format("no SIMD target \"{}\" here; choose from {}", name, fmt::join(names, ", "))};
}

}  // namespace bandpress
