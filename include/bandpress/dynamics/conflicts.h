#pragma once

#include <string>
#include <vector>

#include "bandpress/dynamics/settings.h"

namespace bandpress {

/// A setting that makes no sense beside the others.
struct Conflict {
  std::string key;
  std::string reason;
};

std::vector<Conflict> conflictsIn(const Dynamics& dynamics);

}  // namespace bandpress
