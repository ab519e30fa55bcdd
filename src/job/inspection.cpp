#include "job/inspection.h"

#include <nlohmann/json.hpp>

#include "bandpress/report/describe.h"
#include "bandpress/report/stems.h"

namespace bandpress {

namespace {

/// Keeps what is already there: only the writer knows how many samples it clipped.
void addFigures(const AudioRecorder& audio, Json& file) {
  const Json figures = describeFigures(audio.figures());
  for (const auto& figure : figures.items())
    if (!file.contains(figure.key())) file[figure.key()] = figure.value();
}

}  // namespace

Inspection::Inspection(const InspectionOptions& options, const Preset& preset, const Plan& plan, const FileInfo& input,
                       Destination& destination, Warnings& warnings)
    : preset_{preset}, info_{input}, warnings_{warnings} {
  if (!options.stems.empty()) {
    const StemChoice choice = parseStemChoice(options.stemStages, options.stemBands, plan.settings());
    stems_ = std::make_unique<Stems>(options.stems, choice, plan, input, destination, warnings);
    inspector_ = &destination.reserve(std::filesystem::path{options.stems} / "index.html");
  }
  if (!options.report.empty()) report_ = &destination.reserve(options.report);
  if (stems_ || report_ != nullptr) bands_ = std::make_unique<BandRecorder>(plan, input);
  if (bands_ || options.analyze) {
    input_ = std::make_unique<AudioRecorder>(input);
    output_ = std::make_unique<AudioRecorder>(FileInfo{input.format, input.frames, "", nameOf(Encoding::Float32)});
  }
}

Inspection::~Inspection() = default;

void Inspection::attach(RunOptions& run, Tee& output) {
  if (!input_) return;
  sidechain_ = run.sidechain;
  run.inputTap = &inputTap_;
  inputTap_.add(*input_);
  output.add(*output_);
  if (bands_) run.observers.push_back(bands_.get());
  if (!stems_) return;
  run.observers.push_back(stems_.get());
  inputTap_.add(stems_->inputCopy());
  output.add(stems_->outputCopy());
}

void Inspection::finish(Json& result) {
  if (!input_) return;
  input_->finish();
  output_->finish();
  addFigures(*input_, result["input"]);
  addFigures(*output_, result["output"]);
  if (!bands_) return;
  bands_->finish(input_->figures(), sidechain_);
  Json data = pageData(result);
  if (report_ != nullptr) report_->append(renderPage(Page::Run, data));
  if (!stems_) return;
  data["playable"] = stems_->finish(data["preset"]);
  inspector_->append(renderPage(Page::Run, data));
}

Json Inspection::pageData(const Json& result) const {
  Json plots = describePlots(*input_, *output_, *bands_);
  for (std::size_t s = 0; s < bands_->sections().size(); ++s) {
    const std::vector<BandRecord>& bands = bands_->sections()[s].bands;
    for (std::size_t b = 0; b < bands.size(); ++b)
      plots["sections"][s][b]["dynamics"] = describeDynamics(bands[b].dynamics);
  }
  return {
      {"input", result.at("input")},        {"output", result.at("output")},      {"command", result.at("command")},
      {"rate_hz", info_.format.rate.value}, {"channels", info_.format.channels},  {"mix", preset_.settings.output.mix},
      {"preset_name", preset_.name},        {"description", preset_.description}, {"preset", Json::parse(preset_.json)},
      {"warnings", warnings_.list()},       {"plots", std::move(plots)}};
}

std::string batchReportPage(const Json& results, const std::string& command) {
  return renderPage(Page::Batch, {{"results", results}, {"command", command}});
}

}  // namespace bandpress
