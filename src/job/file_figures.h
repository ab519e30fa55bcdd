#pragma once

// Every figure of a file that a requirement can bound.

#include "bandpress/io/input_file.h"
#include "bandpress/preset/preset.h"
#include "bandpress/report/recorder.h"

#include "meter/loudest.h"
#include "meter/quietest.h"

namespace bandpress {

class FileMeter final : public Sink {
 public:
  explicit FileMeter(const FileInfo& file) : file_{file}, audio_{file}, quietest_{file.format}, loudest_{file.format} {}
  void write(ConstBlock block) override;
  /// Those of describeFigures(), and those that describe the file itself, its noise floor and its loudest moments.
  Json finish();

 private:
  FileInfo file_;
  AudioRecorder audio_;
  QuietestMeter quietest_;
  LoudestMeter loudest_;
};

/// Reads the file through a FileMeter.
Json measureFile(const InputFile& file);

/// The members of describeFigures() among them, which is what a result shows of a file.
Json usualFigures(const Json& figures);

}  // namespace bandpress
