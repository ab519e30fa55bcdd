// Which files of a batch are one recording.
#pragma once

#include <functional>
#include <vector>

#include "job/batch/batch_list.h"
#include "job/job.h"

namespace bandpress {

/// The inputs of each folder, in the order of their names, where 9 comes before 10. A folder is parted wherever the
/// format changes or a file cannot be read, and into its types if it holds a name in more than one.
std::vector<std::vector<Listed>> gaplessGroups(const std::vector<Listed>& inputs,
                                               const std::function<Job(const Listed&)>& jobOf, Warnings& warnings);

}  // namespace bandpress
