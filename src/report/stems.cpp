#include "bandpress/report/stems.h"

#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/report/page.h"

#include "report/stem_names.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

constexpr int kManifestVersion = 1;
constexpr const char* kManifest = "stems.json";
constexpr const char* kInputCopy = "listen/input.wav";
constexpr const char* kOutputCopy = "listen/output.wav";

const char* stageName(StemStage stage) { return kStageNames.at(static_cast<std::size_t>(stage)); }
bool isPerBand(StemStage stage) { return stage < StemStage::Sum; }
bool isControl(StemStage stage) { return stage >= StemStage::Level && stage <= StemStage::Gain; }

const char* unitOf(StemStage stage) {
  if (stage == StemStage::Level) return "linear level, 1 is full scale";
  return isControl(stage) ? "linear gain" : "audio";
}

void checkRoom(const fs::path& folder, std::size_t channels, FrameCount frames) {
  constexpr double kMegabyte = 1e6;
  const double needed = static_cast<double>(channels * sizeof(float)) * static_cast<double>(frames);
  std::error_code unknown;
  const auto available = static_cast<double>(fs::space(folder, unknown).available);
  if (!unknown && needed > available)
    throw Error{fmt::format(
        "{}: the stems need {:.0f} MB and the disk has {:.0f} MB free; choose fewer with --stem-stages or --stem-bands",
        folder.string(), needed / kMegabyte, available / kMegabyte)};
}

std::unique_ptr<OutputFile> createFloatFile(const fs::path& path, const Format& format, FrameCount frames,
                                            Destination& destination, Warnings& warnings) {
  return createOutput(destination, path, format,
                      {.encoding = Encoding::Float32, .dither = Dither::None, .frames = frames}, warnings);
}

void writeManifest(PendingFile& file, const Json& manifest) {
  file.append(manifest.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace

/// The stems of one processor.
class Stems::Folder {
 public:
  Folder(const Plan& plan, std::size_t processor, const StemChoice& choice, const Format& format)
      : processor_{processor},
        prefix_{plan.settings().chain.size() > 1 ? fmt::format("{}/", processor + 1) : ""},
        filterbank_{plan.filterbank(processor)},
        format_{format},
        groups_{linkGroups(plan.settings().chain[processor], format.channels)},
        midSide_{plan.settings().chain[processor].link.mode == LinkMode::MidSide && format.channels == 2} {
    for (std::size_t index = 0; index < kStageNames.size(); ++index) {
      const auto stage = static_cast<StemStage>(index);
      if (choice.stages.empty() || choice.stages.contains(stage)) addStage(stage, choice.bands);
    }
  }

  [[nodiscard]] std::size_t channels() const {
    std::size_t count = 0;
    for (const Stem& stem : stems_) count += formatOf(stem).channels;
    return count;
  }

  void open(const fs::path& top, FrameCount frames, Destination& destination, Warnings& warnings) {
    if (!prefix_.empty()) destination.makeFolder(top / std::to_string(processor_ + 1));
    manifest_ = &destination.reserve(top / prefix_ / kManifest);
    for (Stem& stem : stems_)
      stem.file = createFloatFile(top / prefix_ / stem.name, formatOf(stem), frames, destination, warnings);
  }

  void write(const BandSignals& signals) {
    if (scratch_.block().frames() < signals.sum.frames()) scratch_ = Buffer{signals.channels, signals.sum.frames()};
    for (const Stem& stem : stems_) stem.file->write(contents(stem, signals));
  }

  void finish(const Json& preset, Json& playable) {
    Json manifest = describe();
    for (const Stem& stem : stems_) {
      stem.file->finish();
      Json entry{{"file", stem.name}, {"stage", stageName(stem.stage)}};
      if (isPerBand(stem.stage)) entry["band"] = stem.band + 1;
      entry["channels"] = formatOf(stem).channels;
      entry["unit"] = unitOf(stem.stage);
      manifest["files"].push_back(entry);
      if (isControl(stem.stage)) continue;
      entry.update({{"file", prefix_ + stem.name}, {"processor", processor_ + 1}});
      playable.push_back(entry);
    }
    manifest["preset"] = preset;
    writeManifest(*manifest_, manifest);
  }

 private:
  struct Stem {
    StemStage stage;
    std::size_t band;
    std::string name;
    std::unique_ptr<OutputFile> file{};
  };

  void addStage(StemStage stage, const std::set<std::size_t>& bands) {
    if (!isPerBand(stage)) stems_.push_back({stage, 0, fmt::format("{}.wav", stageName(stage))});
    for (std::size_t band = 0; isPerBand(stage) && band < filterbank_.bands(); ++band)
      if (bands.empty() || bands.contains(band))
        stems_.push_back({stage, band, fmt::format("band{:02}_{}.wav", band + 1, stageName(stage))});
  }

  [[nodiscard]] Format formatOf(const Stem& stem) const {
    if (isControl(stem.stage)) return {format_.rate, groups_.size()};
    return midSide_ && isPerBand(stem.stage) ? Format{format_.rate, format_.channels} : format_;
  }

  [[nodiscard]] Json describe() const {
    Json manifest{{"version", kManifestVersion}, {"rate_hz", format_.rate.value}, {"mid_side", midSide_}};
    for (LinkGroup group : groups_) {
      for (std::size_t& channel : group) ++channel;
      manifest["link_groups"].push_back(group);
    }
    for (std::size_t band = 0; band < filterbank_.bands(); ++band)
      manifest["bands"].push_back({{"band", band + 1},
                                   {"low_hz", filterbank_.lowEdge(band).value},
                                   {"high_hz", filterbank_.highEdge(band).value}});
    manifest["files"] = Json::array();
    return manifest;
  }

  ConstBlock contents(const Stem& stem, const BandSignals& signals) {
    const Block scratch = scratch_.block().frames(0, signals.sum.frames());
    switch (stem.stage) {
      case StemStage::Split: return signals.split(stem.band);
      case StemStage::Level: return signals.level(stem.band);
      case StemStage::Target: return signals.target(stem.band);
      case StemStage::Gain: return signals.gain(stem.band);
      case StemStage::Sum: return signals.sum;
      case StemStage::Out: applyGain(signals.split(stem.band), signals.gain(stem.band), scratch); break;
      case StemStage::Delta: findDelta(signals, scratch); break;
    }
    return scratch;
  }

  // Observed blocks start on any frame, so the vector kernels do not apply.
  void applyGain(ConstBlock split, ConstBlock gain, Block out) const {
    for (std::size_t group = 0; group < groups_.size(); ++group)
      for (const std::size_t c : groups_[group])
        std::ranges::transform(split[c], gain[group], out[c].begin(), std::multiplies{});
  }

  void findDelta(const BandSignals& signals, Block delta) const {
    clear(delta);
    for (std::size_t band = 0; band < signals.bands(); ++band)
      for (std::size_t c = 0; c < delta.rows(); ++c)
        std::ranges::transform(delta[c], signals.split(band)[c], delta[c].begin(), std::plus{});
    for (std::size_t i = 0; midSide_ && i < delta.frames(); ++i) {
      const float side = delta[1][i];
      delta[1][i] = delta[0][i] - side;
      delta[0][i] += side;
    }
    for (std::size_t c = 0; c < delta.rows(); ++c)
      std::ranges::transform(delta[c], signals.sum[c], delta[c].begin(), std::minus{});
  }

  std::size_t processor_;
  std::string prefix_;
  const Filterbank& filterbank_;
  Format format_;
  std::vector<LinkGroup> groups_;
  bool midSide_;
  std::vector<Stem> stems_;
  PendingFile* manifest_ = nullptr;
  Buffer scratch_;
};

Stems::Stems(const fs::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
             Destination& destination, Warnings& warnings) {
  std::size_t channels = 2 * input.format.channels;
  for (std::size_t processor = 0; processor < plan.settings().chain.size(); ++processor) {
    folders_.push_back(std::make_unique<Folder>(plan, processor, choice, input.format));
    channels += folders_.back()->channels();
  }
  destination.makeFolder(folder);
  checkRoom(folder, channels, input.frames);
  if (folders_.size() > 1) chainManifest_ = &destination.reserve(folder / kManifest);
  for (const auto& each : folders_) each->open(folder, input.frames, destination, warnings);
  destination.makeFolder((folder / kInputCopy).parent_path());
  inputCopy_ = createFloatFile(folder / kInputCopy, input.format, input.frames, destination, warnings);
  outputCopy_ = createFloatFile(folder / kOutputCopy, input.format, input.frames, destination, warnings);
}

Stems::~Stems() = default;

void Stems::observe(const BandSignals& signals) { folders_[signals.processor]->write(signals); }

Json Stems::finish(const Json& preset) {
  inputCopy_->finish();
  outputCopy_->finish();
  Json playable{{{"file", kInputCopy}, {"stage", "input"}}, {{"file", kOutputCopy}, {"stage", "output"}}};
  for (const auto& folder : folders_) folder->finish(preset, playable);
  if (chainManifest_ != nullptr) {
    Json manifest{{"version", kManifestVersion}};
    for (std::size_t number = 1; number <= folders_.size(); ++number)
      manifest["chain"].push_back(fmt::format("{}/{}", number, kManifest));
    manifest["preset"] = preset;
    writeManifest(*chainManifest_, manifest);
  }
  return playable;
}

}  // namespace bandpress
