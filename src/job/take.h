// The audio of one run of the engine: a file, or the tracks of a gapless folder joined end to end.
#pragma once

#include <deque>
#include <mutex>
#include <span>

#include "job/job.h"

namespace bandpress {

/// Returns the rate, or refuses one that no output can have.
Hertz checkedRate(Hertz rate);

/// One job's part of a take. Of a take's many tracks, none keeps its input open.
class Track : Pinned {
 public:
  /// Opens the input, and finds the output's rate.
  Track(const Job& itsJob, Warnings& itsWarnings);
  /// From here on, the input is opened for each use.
  void release() { kept_.reset(); }
  [[nodiscard]] InputFile input() const { return kept_ ? *kept_ : InputFile{job.input, job.options.choice, warnings}; }

  [[nodiscard]] std::unique_ptr<OutputFile> create(Destination& destination,
                                                   std::function<void(FrameCount)> progress) const;
  /// The output as it will be encoded, in a file that is not kept.
  [[nodiscard]] std::unique_ptr<OutputFile> trial() const;

  [[nodiscard]] double roundingError() const;

  const Job& job;
  Warnings& warnings;
  FileInfo info;         ///< of the input
  FrameCount frames;     ///< that the run takes of the input
  OutputOptions wanted;  ///< of the output, but for its `original`
  Format format;         ///< of the output
  bool isLossy;

 private:
  Track(const Job& itsJob, Warnings& itsWarnings, const InputFile& input);
  [[nodiscard]] OutputOptions wantedOf(const InputFile& original) const;

  std::optional<InputFile> kept_;
};

class Take : Pinned {
 public:
  /// The jobs must outlive the take. They differ only in their files, and those not in their formats.
  Take(std::span<const Job> jobs, std::span<Warnings> warnings);

  [[nodiscard]] const std::deque<Track>& tracks() const { return tracks_; }
  /// That of the first input, with the length of all.
  [[nodiscard]] const FileInfo& info() const { return info_; }
  [[nodiscard]] const Format& outputFormat() const { return tracks_.front().format; }
  [[nodiscard]] const Recording& recording() const { return recording_; }
  /// Of each track, in the input and in the output.
  [[nodiscard]] std::vector<FrameCount> inputLengths() const;
  [[nodiscard]] std::vector<FrameCount> outputLengths() const;
  /// They point into the take.
  [[nodiscard]] const RunOptions& runOptions() const { return options_; }

 private:
  void join(std::span<const Job> jobs, std::span<Warnings> warnings);
  void cutOutputs();
  void encodeOnTrial(const std::function<void(Sink&)>& render, Sink& decoded) const;
  void encodeSample(const std::function<void(Sink&)>& render, Sink& decoded) const;

  std::deque<Track> tracks_;
  FileInfo info_;
  Recording recording_;
  RunOptions options_;
  mutable std::mutex opening_;
};

}  // namespace bandpress
