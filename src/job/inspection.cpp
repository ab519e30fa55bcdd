#include "job/inspection.h"

#include <nlohmann/json.hpp>

#include "bandpress/report/stems.h"

#include "engine/linking.h"
#include "report/detail.h"
#include "report/gain_table.h"
#include "report/plot_units.h"
#include "report/sections.h"
#include "report/spectrum.h"

namespace bandpress {

namespace {

/// Each processor's link groups, by which the page names its views.
Json describeGroups(const Settings& settings, std::size_t channels) {
  Json links = Json::array();
  for (const ProcessorSettings& processor : settings.chain) {
    std::vector<LinkGroup> groups = linkGroups(processor, channels);
    std::ranges::transform(groups, groups.begin(), countedFromOne);
    links.push_back(
        {{"groups", groups}, {"mid_side", worksOnMidAndSide(processor, channels)}, {"name", processor.name}});
  }
  return links;
}

}  // namespace

Inspection::Inspection(const InspectionOptions& options, const Preset& preset, const Plan& plan, const FileInfo& input,
                       Destination& destination, Warnings& warnings, const InspectionContext& context)
    : preset_{preset}, info_{input}, outputFormat_{context.output}, warnings_{warnings}, excerpt_{context.excerpt} {
  if (excerpt_) info_.frames = excerpt_->frames;
  FileInfo output{outputFormat_, 0, "", nameOf(Encoding::Float32)};
  output.frames = resampledLength(info_.frames, input.format.rate, output.format.rate);

  if (!options.stems.empty()) {
    const StemChoice choice = parseStemChoice(options.stemStages, options.stemBands, plan.settings());
    stems_ = std::make_unique<Stems>(options.stems, choice, plan, info_, destination, warnings,
                                     StemOptions{outputFormat_.rate, context.notice, outputFormat_});
    inspector_ = &destination.reserve(std::filesystem::path{options.stems} / "index.html", FileKind::Page);
  }
  if (!options.report.empty()) {
    report_ = &destination.reserve(options.report, FileKind::Page);
    if (excerpt_) detail_ = std::make_unique<Detail>(info_, &plan, nullptr);
  }
  if (!options.gains.empty()) {
    gainsFile_ = &destination.reserve(options.gains, FileKind::Text);
    gains_ = std::make_unique<GainTable>(plan, info_.format.channels, outputFormat_.rate);
  }
  if (stems_ || report_ != nullptr) {
    if (mayLimit(plan.settings().output)) limiter_.emplace(output.frames, Trace::kMostColumns);
    bands_ = std::make_unique<BandRecorder>(plan, info_);
    inputSpectrum_ = std::make_unique<SpectrumRecorder>(info_.format);
    outputSpectrum_ = std::make_unique<SpectrumRecorder>(output.format);
  }
  if (bands_ || options.analyze) {
    input_ = std::make_unique<AudioRecorder>(info_);
    output_ = std::make_unique<AudioRecorder>(output);
  }
}

Inspection::~Inspection() = default;

void Inspection::attach(RunOptions& run, Tee& output) {
  if (limiter_ || gains_) run.limiterTap = &limiterTap_;
  if (limiter_) limiterTap_.add(limiterRecorder_);
  if (limiter_ && stems_) limiterTap_.add(stems_->limiterGain());
  if (limiter_ && detail_) limiterTap_.add(detail_->addGain("limiter", outputFormat_.rate));
  if (gains_) {
    run.observers.push_back(gains_.get());
    limiterTap_.add(gains_->limiterGain());
  }
  if (!input_) return;
  run.inputTap = &inputTap_;
  const auto watch = [&](Sink& before, Sink& after, BandObserver* bands) {
    inputTap_.add(before);
    output.add(after);
    if (bands != nullptr) run.observers.push_back(bands);
  };
  watch(*input_, *output_, nullptr);
  if (bands_) watch(*inputSpectrum_, *outputSpectrum_, bands_.get());
  if (stems_) watch(stems_->inputCopy(), stems_->outputCopy(), stems_.get());
  if (detail_)
    watch(detail_->addWaveform("input", info_.format), detail_->addWaveform("output", outputFormat_), detail_.get());
}

void Inspection::finish(Result& result, const Outcome& outcome) {
  const Findings& findings = outcome.findings;
  if (gains_) gains_->write(*gainsFile_, durationOf(excerpt_ ? excerpt_->first : 0, info_.format.rate));
  if (!input_) return;
  input_->finish();
  output_->finish();
  result.input.figures = input_->figures();
  if (!result.output.figures) result.output.figures = output_->figures();
  if (!bands_) return;
  bands_->finish(findings);
  Json data = pageData(result);
  data["learned"] = toJson(learnedOf(findings, bands_->plan()));
  if (preset_.settings.output.loudness || outcome.targetGain != Decibels{})
    data["target_gain_db"] = outcome.targetGain.value;
  if (detail_) data["detail"] = detail_->finish();
  if (report_ != nullptr) report_->append(renderPage(Page::Run, data));
  if (!stems_) return;
  Json more = Json::object();
  if (!data["learned"].is_null()) more["learned"] = data["learned"];
  if (data.contains("target_gain_db")) more["target_gain_db"] = data["target_gain_db"];
  if (excerpt_) more["first_frame"] = excerpt_->first;
  data["playable"] = stems_->finish(data["preset"], more);
  data["detail"] = stems_->finishDetail();
  inspector_->append(renderPage(Page::Run, data));
}

Json Inspection::pageData(const Result& result) {
  Json plots = describePlots(*input_, *output_, *bands_);
  if (stems_ || detail_)
    plots.update({{"input", describeAudio(*input_, true)}, {"output", describeAudio(*output_, true)}});
  plots["input"]["spectrum"] = inputSpectrum_->finish();
  plots["output"]["spectrum"] = outputSpectrum_->finish();
  for (std::size_t s = 0; s < bands_->sections().size(); ++s) {
    const std::vector<BandRecord>& bands = bands_->sections()[s].bands;
    for (std::size_t b = 0; b < bands.size(); ++b)
      plots["sections"][s][b]["dynamics"] = describeDynamics(bands[b].dynamics);
  }
  if (limiter_) plots["limiter"] = describeGain(*limiter_, outputFormat_.rate);
  Json said = toJson(result);
  Json data = withRoom({{"input", said["input"]},
                        {"output", said["output"]},
                        {"command", result.command},
                        {"rate_hz", input_->rate().value},
                        {"output_rate_hz", output_->rate().value},
                        {"channels", info_.format.channels},
                        {"output_channels", outputFormat_.channels},
                        {"links", describeGroups(preset_.settings, info_.format.channels)},
                        {"mix", preset_.settings.output.mix},
                        {"preset_name", preset_.name},
                        {"description", preset_.description},
                        {"preset", Json::parse(preset_.json)},
                        {"warnings", warnings_.list()},
                        {"require", said["require"]},
                        {"limiter", said["limiter"]}});
  data["plots"] = std::move(plots);
  if (excerpt_) data["start_s"] = durationOf(excerpt_->first, input_->rate()).value;
  return data;
}

}  // namespace bandpress
