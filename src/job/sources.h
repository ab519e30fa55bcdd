// What a run reads: its input or an excerpt of it, and the audio that it hears besides.
#pragma once

#include <filesystem>
#include <vector>

#include "bandpress/engine/run.h"
#include "bandpress/job/process_file.h"

namespace bandpress {

/// Standard input can be read only once.
void refuseTwoPipes(const std::filesystem::path& input, const FileOptions& options);

/// What no output of the run may replace.
std::vector<std::filesystem::path> filesRead(const std::filesystem::path& input, const FileOptions& options);

/// The output that a run with these options has written.
InputFile openOutput(const std::filesystem::path& path, const FileOptions& options, Warnings& warnings);

/// Reads the file through, if it does not say how long it is.
FrameCount exactLength(const InputFile& input);

/// What the engine needs to run audio of this rate as the options ask.
RunOptions runOptionsAt(Hertz rate, const FileOptions& options, Warnings& warnings);
/// The same with what depends on the file. An excerpt lies within it.
RunOptions runOptionsFor(const InputFile& input, const FileOptions& options, Warnings& warnings);

/// Of the excerpt, if the run is one.
inline std::optional<Seconds> startOf(const RunOptions& run, Hertz rate) {
  return run.excerpt ? std::optional{durationOf(run.excerpt->first, rate)} : std::nullopt;
}
/// For RunOptions: the progress of these passes over so many frames, as shares of all the work. `advance` may be empty.
std::function<void(int, FrameCount)> progressInShares(int passes, FrameCount frames, Advance advance);

/// `role` names the audio in warnings.
Recording atRate(const Recording& audio, Hertz rate, const char* role, Warnings& warnings);
/// The same for a file; nothing for an empty path.
std::optional<Recording> openAt(const std::filesystem::path& path, Hertz rate, const char* role, Warnings& warnings);

/// For one of many files: a recording that holds it open only while it is read. `format` is what it had at first.
Recording reopened(const std::filesystem::path& path, const InputChoice& choice, const Format& format,
                   Warnings& warnings);

/// One step of the file's encoding near silence; 0 for floats and lossy codecs.
double stepOf(const FileInfo& file);

}  // namespace bandpress
