// Whatever watches one run: stems, pages and the figures of its input and output.
#pragma once

#include <functional>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "bandpress/engine/run.h"
#include "bandpress/io/destination.h"
#include "bandpress/job/process_file.h"
#include "bandpress/report/trace.h"
#include "core/function_sink.h"

namespace bandpress {

class Detail;
class GainTable;
class SpectrumRecorder;
class Stems;

/// Is told what the user should know before the work is done.
using Notice = std::function<void(const std::string&)>;

struct InspectionContext {
  std::optional<Stretch> excerpt{};  ///< within the input
  Format output{};
  Notice notice{};
};

class Inspection {
 public:
  /// Reserves the files, so that a refusal comes before the work.
  Inspection(const InspectionOptions& options, const Preset& preset, const Plan& plan, const FileInfo& input,
             Destination& destination, Warnings& warnings, const InspectionContext& context);
  ~Inspection();

  /// Adds nothing to a run of which nothing is asked.
  void attach(RunOptions& run, Tee& output);
  /// Completes stems and pages, and gives the result's files their figures.
  void finish(Result& result, const Outcome& outcome);

 private:
  [[nodiscard]] Json pageData(const Result& result);

  const Preset& preset_;
  FileInfo info_;
  Format outputFormat_;
  Warnings& warnings_;
  std::optional<Stretch> excerpt_;
  Tee inputTap_;
  std::unique_ptr<AudioRecorder> input_;
  std::unique_ptr<AudioRecorder> output_;
  std::unique_ptr<SpectrumRecorder> inputSpectrum_;
  std::unique_ptr<SpectrumRecorder> outputSpectrum_;
  std::unique_ptr<BandRecorder> bands_;
  std::unique_ptr<Detail> detail_;  ///< for the report of an excerpt
  std::unique_ptr<Stems> stems_;
  std::optional<Trace> limiter_;
  FunctionSink limiterRecorder_{1, [this](ConstBlock gain) { limiter_.value().add(gain); }};
  Tee limiterTap_;
  std::unique_ptr<GainTable> gains_;
  PendingFile* gainsFile_ = nullptr;
  PendingFile* report_ = nullptr;
  PendingFile* inspector_ = nullptr;
};

}  // namespace bandpress
