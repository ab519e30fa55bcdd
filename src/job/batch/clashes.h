// Keeps the outputs of a batch from replacing its inputs, or one another.
#pragma once

#include <filesystem>
#include <vector>

#include "job/job.h"

namespace bandpress {

/// Refuses all that the names show: outputs, stems and a report that would meet, and an output that is an input.
void refuseClashes(const std::vector<std::vector<Job>>& takes, const std::filesystem::path& report);

}  // namespace bandpress
