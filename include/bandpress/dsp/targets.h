#pragma once

#include <string>
#include <vector>

namespace bandpress {

/// The instruction sets that both this build and this processor have, best first, in lower case.
std::vector<std::string> simdTargets();

/// Makes all vector kernels use one of simdTargets(). Call it while no audio is being processed.
void useSimdTarget(const std::string& name);

}  // namespace bandpress
