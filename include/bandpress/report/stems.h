#pragma once

#include <filesystem>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <set>
#include <string>
#include <vector>

#include "bandpress/engine/observer.h"
#include "bandpress/engine/plan.h"
#include "bandpress/io/output_file.h"

namespace bandpress {

enum class StemStage { Split, Level, Target, Gain, Out, Sum, Delta };

/// Which stems to write. An empty set chooses all.
struct StemChoice {
  std::set<StemStage> stages{};
  std::set<std::size_t> bands{};  ///< counted from 0
};

/// Reads lists such as "gain,out" and "1,4-6". Throws SettingsError.
StemChoice parseStemChoice(const std::string& stages, const std::string& bands, const Settings& settings);

/// Writes the inside of each processor as float WAV files; a chain gets a numbered folder for each processor.
class Stems final : public BandObserver {
 public:
  /// Throws Error if the stems would not fit on the disk.
  Stems(const std::filesystem::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
        Destination& destination, Warnings& warnings);
  ~Stems() override;

  void observe(const BandSignals& signals) override;
  /// Copies of the run's input and output in listen/, so that the folder can be played wherever it is moved.
  [[nodiscard]] Sink& inputCopy() { return *inputCopy_; }
  [[nodiscard]] Sink& outputCopy() { return *outputCopy_; }

  /// Completes the files and writes stems.json. Returns the audio files for the page, by their paths in the folder.
  nlohmann::ordered_json finish(const nlohmann::ordered_json& preset);

 private:
  class Folder;
  std::vector<std::unique_ptr<Folder>> folders_;
  std::unique_ptr<OutputFile> inputCopy_;
  std::unique_ptr<OutputFile> outputCopy_;
  PendingFile* chainManifest_ = nullptr;
};

}  // namespace bandpress
