#pragma once

#include <vector>

#include "bandpress/engine/plan.h"

namespace bandpress {

/// The gain of each band of one processor at these frequencies, measured with an impulse.
std::vector<std::vector<Decibels>> bandResponses(const Plan& plan, std::size_t processor,
                                                 const std::vector<Hertz>& frequencies);

}  // namespace bandpress
