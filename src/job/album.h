// One gain for many files.
#pragma once

#include <vector>

#include "job/job.h"

namespace bandpress {

/// Gives all jobs of one planner the one gain that brings them, together, to its loudness target. It measures every
/// job, of any shard and whether done or not, so that all runs of a batch find the same gain.
void levelAlbum(std::vector<Job>& jobs, const Planner& planner, std::size_t workers, Warnings& warnings);

}  // namespace bandpress
