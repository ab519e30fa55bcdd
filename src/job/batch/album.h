// One gain for many files.
#pragma once

#include <span>
#include <vector>

#include "job/job.h"

namespace bandpress {

/// The one gain that brings the takes, together, to their preset's loudness target. They should be those of all
/// shards, whether done or not, so that all runs of a batch find the same gain.
Decibels findAlbumGain(const std::vector<std::span<const Job>>& takes, std::size_t workers, Warnings& warnings);

}  // namespace bandpress
