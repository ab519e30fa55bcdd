#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "bandpress/engine/observer.h"
#include "bandpress/engine/plan.h"
#include "bandpress/io/output_file.h"

namespace bandpress {

class Detail;
class TileFolder;

enum class StemStage { Split, Level, Target, Gain, Out, Sum, Delta, Leveller, Floor, Timeline, Limiter };

/// Which stems to write. An empty set chooses all.
struct StemChoice {
  std::set<StemStage> stages{};
  std::set<std::size_t> bands{};  ///< counted from 0
};

/// Reads lists such as "gain,out" and "1,4-6". Throws SettingsError.
StemChoice parseStemChoice(const std::string& stages, const std::string& bands, const Settings& settings);

struct StemOptions {
  std::optional<Hertz> outputRate{};  ///< where it is not the input's
  /// Told the size of stems of more than a gigabyte, and how to get less, before they are written.
  std::function<void(const std::string&)> notice{};
  std::optional<Format> output{};  ///< where its channels are not the input's
};

/// Writes the inside of each processor as float WAV files; a chain gets a numbered folder for each processor.
class Stems final : public BandObserver {
 public:
  /// Throws Error if the stems would not fit on the disk.
  Stems(const std::filesystem::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
        Destination& destination, Warnings& warnings);
  Stems(const std::filesystem::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
        Destination& destination, Warnings& warnings, const StemOptions& options);
  ~Stems() override;

  void observe(const BandSignals& signals) override;
  void observeLeveller(std::size_t processor, ConstBlock gains) override;
  void observeTimeline(std::size_t processor, ConstBlock lanes) override;
  /// Copies of the run's input and output in listen/, so that the folder can be played wherever it is moved.
  [[nodiscard]] Sink& inputCopy();
  [[nodiscard]] Sink& outputCopy();
  /// For RunOptions::limiterTap.
  [[nodiscard]] Sink& limiterGain() { return limiterGain_; }

  /// Completes the files and writes stems.json. Returns the audio files for the page, by their paths in the folder.
  nlohmann::ordered_json finish(const nlohmann::ordered_json& preset);
  /// The same, and each manifest also gets the keys of `more`.
  nlohmann::ordered_json finish(const nlohmann::ordered_json& preset, const nlohmann::ordered_json& more);
  /// Completes the files from which the page draws when it is zoomed in, and returns their index.
  [[nodiscard]] nlohmann::ordered_json finishDetail();

 private:
  class Folder;
  class Copy;
  std::unique_ptr<TileFolder> tiles_;
  std::unique_ptr<Detail> detail_;
  std::vector<std::unique_ptr<Folder>> folders_;
  std::unique_ptr<Copy> inputCopy_;
  std::unique_ptr<Copy> outputCopy_;
  std::unique_ptr<OutputFile> limiterFile_;
  Hertz limiterRate_{};
  Tee limiterGain_;
  PendingFile* chainManifest_ = nullptr;
};

}  // namespace bandpress
