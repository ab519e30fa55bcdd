// What a batch decides about its files together, before it runs any.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "job/batch/batch_list.h"
#include "job/job.h"

namespace bandpress {

/// Which files are one recording: the inputs of each folder, in the order of their names, where 9 comes before 10. A
/// folder is parted wherever the format changes or a file cannot be read, and into its types if it holds a name in more
/// than one.
std::vector<std::vector<Listed>> gaplessGroups(const std::vector<Listed>& inputs,
                                               const std::function<Job(const Listed&)>& jobOf, Warnings& warnings);

/// Refuses all that the names show: outputs, stems and a report that would meet, and an output that is an input.
void refuseClashes(const std::vector<std::vector<Job>>& takes, const std::filesystem::path& report);

/// The one gain that brings the takes, together, to their preset's loudness target. They should be those of all
/// shards, whether done or not, so that all runs of a batch find the same gain.
Decibels findAlbumGain(const std::vector<std::span<const Job>>& takes, std::size_t workers, Warnings& warnings);

}  // namespace bandpress
