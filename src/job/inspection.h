#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "bandpress/engine/run.h"
#include "bandpress/io/destination.h"
#include "bandpress/io/input_file.h"
#include "bandpress/preset/preset.h"

namespace bandpress {

class AudioRecorder;
class BandRecorder;
class Stems;

struct InspectionOptions {
  std::string stems;
  std::string stemStages;
  std::string stemBands;
  std::string report;
  bool analyze = false;
};

/// Whatever watches one run: stems, pages and the figures of its input and output.
class Inspection {
 public:
  /// Reserves the files, so that a refusal comes before the work.
  Inspection(const InspectionOptions& options, const Preset& preset, const Plan& plan, const FileInfo& input,
             Destination& destination, Warnings& warnings);
  ~Inspection();

  /// Adds nothing to a run of which nothing is asked.
  void attach(RunOptions& run, Tee& output);
  /// Completes stems and pages, and adds the figures to the "input" and "output" of the run's result.
  void finish(nlohmann::ordered_json& result);

 private:
  [[nodiscard]] nlohmann::ordered_json pageData(const nlohmann::ordered_json& result) const;

  const Preset& preset_;
  FileInfo info_;
  Warnings& warnings_;
  std::optional<Recording> sidechain_;
  Tee inputTap_;
  std::unique_ptr<AudioRecorder> input_;
  std::unique_ptr<AudioRecorder> output_;
  std::unique_ptr<BandRecorder> bands_;
  std::unique_ptr<Stems> stems_;
  PendingFile* report_ = nullptr;
  PendingFile* inspector_ = nullptr;
};

/// One table of a batch's results.
std::string batchReportPage(const nlohmann::ordered_json& results, const std::string& command);

}  // namespace bandpress
