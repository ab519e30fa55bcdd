// Writes the outputs of a take, and describes and judges the finished files.
#pragma once

#include "core/function_sink.h"
#include "core/splice.h"
#include "job/file_figures.h"
#include "job/take.h"

namespace bandpress {

class Outputs final : public Sink {
 public:
  /// Reserves the first file, so that a refusal comes before the work. `measures` has even lossless files read back.
  /// `progress` is told the frames that are encoded of all the files.
  Outputs(const Take& take, Destination& destination, bool measures, std::function<void(FrameCount)> progress);

  /// Not so a pipe or a device.
  [[nodiscard]] bool canBeRewritten() const;
  /// As RunOptions::outputEncoding. From then on, write() drops its audio.
  Decibels encode(const std::function<void(Sink&)>& render, Sink& decoded);

  void write(ConstBlock block) override;
  /// Completes the files, and gives each track's result its output and its verdict.
  void finish(std::span<Result> results);

 private:
  struct Written {
    FileSummary summary{};
    std::optional<FileFigures> figures{};
  };

  void begin();
  Sink& open(std::size_t index);
  void close(std::size_t index);
  [[nodiscard]] bool isMeasured(const Track& track) const;

  const Take& take_;
  Destination& destination_;
  bool measures_;
  std::function<void(FrameCount)> progress_;
  std::vector<Written> written_;
  std::unique_ptr<OutputFile> file_;
  std::unique_ptr<OutputFile> copy_;  ///< to be measured in place of a file that cannot be read back
  FunctionSink current_;
  FrameCount before_ = 0;  ///< the frames of the files before the current one
  FrameCount frames_ = 0;
  float peak_ = 0.0F;
  std::optional<Dealer> dealer_;
  Sink* decoded_ = nullptr;
  bool isEncoded_ = false;
};

}  // namespace bandpress
