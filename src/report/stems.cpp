#include "bandpress/report/stems.h"

#include <fmt/format.h>
#include <algorithm>
#include <nlohmann/json.hpp>

#include "bandpress/core/clip.h"
#include "bandpress/report/page.h"

#include "engine/linking.h"
#include "report/delta.h"
#include "report/detail.h"
#include "report/earlier_run.h"
#include "report/playable.h"
#include "report/room.h"
#include "report/sections.h"
#include "report/stem_names.h"

namespace bandpress {

namespace {

namespace fs = std::filesystem;

constexpr int kManifestVersion = 1;

constexpr const char* kCopies = "listen";
constexpr const char* kLimiterStem = "limiter.wav";
constexpr const char* kHowToGetLess =
    "for less, take an excerpt with --start and --duration, or choose with --stem-stages or --stem-bands";

const char* stageName(StemStage stage) { return kStageNames.at(static_cast<std::size_t>(stage)); }
bool isPerBand(StemStage stage) { return stage < StemStage::Sum || stage == StemStage::Floor; }
bool isControl(StemStage stage) {
  return (stage >= StemStage::Level && stage <= StemStage::Gain) || stage >= StemStage::Leveller;
}
/// Such a stem is observed by itself, and not with the bands.
bool comesAlone(StemStage stage) { return stage == StemStage::Leveller || stage == StemStage::Timeline; }

bool hasStage(const ProcessorSettings& settings, StemStage stage) {
  if (stage == StemStage::Limiter) return false;
  if (stage == StemStage::Leveller) return settings.leveller.has_value();
  if (stage == StemStage::Floor) return settings.levels.followTime();
  return stage != StemStage::Timeline || settings.usesTimeline();
}

const char* unitOf(StemStage stage) {
  if (stage == StemStage::Level || stage == StemStage::Floor) return "linear level, 1 is full scale";
  if (stage == StemStage::Timeline) return "talk, then music, for each group: 0 to 1";
  return isControl(stage) ? "linear gain" : "audio";
}

double floatBytes(const Format& format, FrameCount frames) {
  return static_cast<double>(format.channels * sizeof(float)) * static_cast<double>(frames);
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
        midSide_{worksOnMidAndSide(plan.settings().chain[processor], format.channels)},
        levellerRows_{levelledGroups(plan.settings().chain[processor], format.channels).size()} {
    for (std::size_t index = 0; index < kStageNames.size(); ++index) {
      const auto stage = static_cast<StemStage>(index);
      if (!hasStage(plan.settings().chain[processor], stage)) continue;
      if (choice.stages.empty() || choice.stages.contains(stage)) addStage(stage, choice.bands);
    }
  }

  [[nodiscard]] double bytesFor(FrameCount frames) const {
    double bytes = 0.0;
    for (const Stem& stem : stems_)
      bytes += floatBytes(formatOf(stem), frames) + (isControl(stem.stage) ? 0.0 : Playable::bytesFor(format_, frames));
    return bytes;
  }

  void open(const fs::path& top, const TileFolder& tiles, FrameCount frames, Destination& destination,
            Warnings& warnings) {
    if (!prefix_.empty()) destination.makeFolder(top / std::to_string(processor_ + 1));
    manifest_ = &destination.reserve(top / prefix_ / kStemManifest, FileKind::JsonText);
    for (Stem& stem : stems_) {
      stem.file = createFloatFile(top / prefix_ / stem.name, formatOf(stem), frames, destination, warnings);
      if (isControl(stem.stage)) continue;
      const std::string name = fmt::format("{}_{}", processor_ + 1, fs::path{stem.name}.stem().string());
      stem.playable = std::make_unique<Playable>(tiles, name, format_, midSide_ && isPerBand(stem.stage));
    }
  }

  void addPathsTo(std::set<std::string>& paths) const {
    for (const Stem& stem : stems_) paths.insert(prefix_ + stem.name);
  }

  void write(const BandSignals& signals) {
    if (scratch_.block().frames() < signals.sum.frames()) scratch_ = Buffer{signals.channels, signals.sum.frames()};
    for (const Stem& stem : stems_) {
      if (comesAlone(stem.stage)) continue;
      const ConstBlock block = contents(stem, signals);
      stem.file->write(block);
      if (stem.playable) stem.playable->write(block);
    }
  }

  void write(StemStage stage, ConstBlock block) {
    for (const Stem& stem : stems_)
      if (stem.stage == stage) stem.file->write(block);
  }

  void finish(const Json& shared, Json& playable) {
    Json manifest = describe();
    for (const Stem& stem : stems_) {
      stem.file->finish();
      Json entry{{"file", stem.name}, {"stage", stageName(stem.stage)}};
      if (isPerBand(stem.stage)) entry["band"] = stem.band + 1;
      entry["channels"] = formatOf(stem).channels;
      entry["unit"] = unitOf(stem.stage);
      manifest["files"].push_back(entry);
      if (!stem.playable) continue;
      entry.update({{"file", prefix_ + stem.name}, {"processor", processor_ + 1}, {"track", stem.playable->finish()}});
      playable.push_back(entry);
    }
    manifest.update(shared);
    writeManifest(*manifest_, manifest);
  }

 private:
  struct Stem {
    StemStage stage;
    std::size_t band;
    std::string name;
    std::unique_ptr<OutputFile> file{};
    std::unique_ptr<Playable> playable{};
  };

  void addStage(StemStage stage, const std::set<std::size_t>& bands) {
    if (!isPerBand(stage)) stems_.push_back({stage, 0, fmt::format("{}.wav", stageName(stage))});
    for (std::size_t band = 0; isPerBand(stage) && band < filterbank_.bands(); ++band)
      if (bands.empty() || bands.contains(band))
        stems_.push_back({stage, band, fmt::format("band{:02}_{}.wav", band + 1, stageName(stage))});
  }

  [[nodiscard]] Format formatOf(const Stem& stem) const {
    if (comesAlone(stem.stage)) return {format_.rate, (stem.stage == StemStage::Timeline ? 2 : 1) * levellerRows_};
    if (isControl(stem.stage)) return {format_.rate, groups_.size()};
    return midSide_ && isPerBand(stem.stage) ? Format{format_.rate, format_.channels} : format_;
  }

  [[nodiscard]] Json describe() const {
    Json manifest{{"version", kManifestVersion}, {"rate_hz", format_.rate.value}, {"mid_side", midSide_}};
    for (const LinkGroup& group : groups_) manifest["link_groups"].push_back(countedFromOne(group));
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
      case StemStage::Out:
        if (signals.outs.rows() > 0) return signals.out(stem.band);
        applyGain(signals.split(stem.band), signals.gain(stem.band), scratch);
        break;
      case StemStage::Delta: findDelta(signals, midSide_, scratch); break;
      case StemStage::Floor: return signals.floor(stem.band);
      case StemStage::Leveller:
      case StemStage::Timeline:
      case StemStage::Limiter: break;
    }
    return scratch;
  }

  // Observed blocks start on any frame, so the vector kernels do not apply.
  void applyGain(ConstBlock split, ConstBlock gain, Block out) const {
    for (std::size_t group = 0; group < groups_.size(); ++group)
      for (const std::size_t c : groups_[group])
        std::ranges::transform(split[c], gain[group], out[c].begin(), std::multiplies{});
  }

  std::size_t processor_;
  std::string prefix_;
  const Filterbank& filterbank_;
  Format format_;
  std::vector<LinkGroup> groups_;
  bool midSide_;
  std::size_t levellerRows_;
  std::vector<Stem> stems_;
  PendingFile* manifest_ = nullptr;
  Buffer scratch_;
};

/// The run's input or output: a file in listen/, and the same for the page, which plays all at the input's rate.
class Stems::Copy final : public Sink {
 public:
  Copy(const std::string& stage, const Format& format, Hertz playedRate, Stems& stems)
      : stage_{stage},
        format_{format},
        playedRate_{playedRate},
        waveform_{stems.detail_->addWaveform(stage, format)},
        playable_{*stems.tiles_, stage, {playedRate, format.channels, format.layout}},
        spool_{format.rate == playedRate ? nullptr : temporarySpool(format.channels)} {}

  void open(const fs::path& top, FrameCount frames, Destination& destination, Warnings& warnings) {
    file_ = createFloatFile(top / name(), format_, frames, destination, warnings);
  }

  void write(ConstBlock block) override {
    file_->write(block);
    waveform_.write(block);
    if (spool_) return spool_->write(block);
    playable_.write(block);
  }

  Json finish() {
    file_->finish();
    if (spool_) {
      const Recording kept{format_, [this] { return spool_->replay(); }};
      drain(*resampled(kept, playedRate_).open(), format_.channels, playable_);
    }
    return {{"file", name()}, {"stage", stage_}, {"track", playable_.finish()}};
  }

 private:
  [[nodiscard]] std::string name() const { return fmt::format("{}/{}.wav", kCopies, stage_); }

  std::string stage_;
  Format format_;
  Hertz playedRate_;
  Sink& waveform_;
  Playable playable_;
  std::unique_ptr<Spool> spool_;
  std::unique_ptr<OutputFile> file_;
};

Stems::Stems(const fs::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
             Destination& destination, Warnings& warnings)
    : Stems{folder, choice, plan, input, destination, warnings, {}} {}

Stems::Stems(const fs::path& folder, const StemChoice& choice, const Plan& plan, const FileInfo& input,
             Destination& destination, Warnings& warnings, const StemOptions& options) {
  Format output = options.output.value_or(input.format);
  output.rate = options.outputRate.value_or(output.rate);
  const FrameCount outputFrames = resampledLength(input.frames, input.format.rate, output.rate);
  double bytes = floatBytes(input.format, input.frames) + floatBytes(output, outputFrames) +
                 2.0 * Playable::bytesFor(input.format, input.frames) + Detail::bytesFor(input, plan);
  for (std::size_t processor = 0; processor < plan.settings().chain.size(); ++processor) {
    folders_.push_back(std::make_unique<Folder>(plan, processor, choice, input.format));
    bytes += folders_.back()->bytesFor(input.frames);
  }
  const bool wantsLimiter =
      mayLimit(plan.settings().output) && (choice.stages.empty() || choice.stages.contains(StemStage::Limiter));
  const Format limiter{output.rate, 1};
  if (wantsLimiter) bytes += floatBytes(limiter, outputFrames);
  destination.makeFolder(folder);
  checkRoom(folder, {"the stems", bytes, kHowToGetLess}, options.notice);

  tiles_ = std::make_unique<TileFolder>(folder, destination);
  detail_ = std::make_unique<Detail>(input, &plan, tiles_.get());
  if (folders_.size() > 1) chainManifest_ = &destination.reserve(folder / kStemManifest, FileKind::JsonText);
  for (const auto& each : folders_) each->open(folder, *tiles_, input.frames, destination, warnings);
  std::set<std::string> renewed;
  for (const auto& each : folders_) each->addPathsTo(renewed);
  if (mayLimit(plan.settings().output)) limiterGain_.add(detail_->addGain("limiter", output.rate));
  if (wantsLimiter) {
    limiterFile_ = createFloatFile(folder / kLimiterStem, limiter, outputFrames, destination, warnings);
    limiterGain_.add(*limiterFile_);
    limiterRate_ = output.rate;
    renewed.insert(kLimiterStem);
  }
  retireStems(folder, renewed, destination, warnings);
  destination.makeFolder(folder / kCopies);
  inputCopy_ = std::make_unique<Copy>("input", input.format, input.format.rate, *this);
  inputCopy_->open(folder, input.frames, destination, warnings);
  outputCopy_ = std::make_unique<Copy>("output", output, input.format.rate, *this);
  outputCopy_->open(folder, outputFrames, destination, warnings);
}

Stems::~Stems() = default;

void Stems::observe(const BandSignals& signals) {
  folders_[signals.processor]->write(signals);
  detail_->observe(signals);
}

void Stems::observeLeveller(std::size_t processor, ConstBlock gains) {
  folders_[processor]->write(StemStage::Leveller, gains);
  detail_->observeLeveller(processor, gains);
}

void Stems::observeTimeline(std::size_t processor, ConstBlock lanes) {
  folders_[processor]->write(StemStage::Timeline, lanes);
  detail_->observeTimeline(processor, lanes);
}

Sink& Stems::inputCopy() { return *inputCopy_; }
Sink& Stems::outputCopy() { return *outputCopy_; }

Json Stems::finish(const Json& preset) { return finish(preset, Json::object()); }

Json Stems::finish(const Json& preset, const Json& more) {
  Json playable = Json::array({inputCopy_->finish(), outputCopy_->finish()});
  Json shared{{"preset", preset}};
  shared.update(more);
  Json top = shared;
  if (limiterFile_) {
    limiterFile_->finish();
    top["limiter"] = {{"file", kLimiterStem}, {"rate_hz", limiterRate_.value}, {"unit", unitOf(StemStage::Limiter)}};
  }
  for (const auto& folder : folders_) folder->finish(chainManifest_ != nullptr ? shared : top, playable);
  if (chainManifest_ != nullptr) {
    Json manifest{{"version", kManifestVersion}};
    for (std::size_t number = 1; number <= folders_.size(); ++number)
      manifest["chain"].push_back(fmt::format("{}/{}", number, kStemManifest));
    manifest.update(top);
    writeManifest(*chainManifest_, manifest);
  }
  return playable;
}

Json Stems::finishDetail() { return detail_->finish(); }

}  // namespace bandpress
