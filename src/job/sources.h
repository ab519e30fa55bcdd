// Opens the audio that a run hears besides its input.
#pragma once

#include <filesystem>

#include "bandpress/engine/run.h"
#include "bandpress/job/process_file.h"

namespace bandpress {

/// Standard input can be read only once.
void refuseTwoPipes(const std::filesystem::path& input, const FileOptions& options);

/// What the engine needs to run this input as the options ask.
RunOptions runOptionsFor(const InputFile& input, const FileOptions& options, Warnings& warnings);

/// A run's progress as shares of all its work. `advance` may be empty.
std::function<void(int, FrameCount)> progressInShares(const Settings& settings, FrameCount frames, Advance advance);

}  // namespace bandpress
