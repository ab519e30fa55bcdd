#pragma once

// Measures a file, and judges it.

#include "bandpress/job/process_file.h"
#include "bandpress/report/recorder.h"

#include "meter/loudest.h"
#include "meter/quietest.h"

namespace bandpress {

class FileMeter final : public Sink {
 public:
  explicit FileMeter(const FileInfo& file) : file_{file}, audio_{file}, quietest_{file.format}, loudest_{file.format} {}
  void write(ConstBlock block) override;
  FileFigures finish();

 private:
  FileInfo file_;
  AudioRecorder audio_;
  QuietestMeter quietest_;
  LoudestMeter loudest_;
};

/// Reads the file through a FileMeter, and on to `listener`. With two threads, one decodes while the other measures.
FileFigures measureFile(const InputFile& file, std::size_t threads = 1, Sink* listener = nullptr);
/// Gives the summary the figures of the file as it decodes, in place of what was known of its peak.
void adoptFigures(const FileFigures& measured, FileSummary& file);
/// Nothing where nothing is required. Its warning goes to `warnings`.
std::optional<Verdict> verdictOn(const FileFigures& figures, const FileOptions& options, const Settings& settings,
                                 Warnings& warnings);

}  // namespace bandpress
