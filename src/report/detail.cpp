#include "report/detail.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <utility>

#include "engine/linking.h"
#include "report/plot_units.h"
#include "report/sections.h"

namespace bandpress {

namespace {

constexpr Seconds kFinestStep = milliseconds(1.0);
constexpr std::size_t kTileColumns = 8192;
constexpr std::size_t kTierRatio = 8;
constexpr std::size_t kTracesPerBand = 3;
/// The usual size of a column of one trace, with its share of the wider tiers.
constexpr double kColumnBytes = 3.1;
constexpr double kEmbeddedBytes = 4e6;
/// The two waveforms take as much room as this many other traces.
constexpr std::size_t kWaveformTraces = 5;

/// Five bits in each character from '?' on, the lowest first. The sixth says that more follow. The sign is the lowest.
void appendNumber(std::string& text, long number) {
  constexpr unsigned long kBase = 32;
  unsigned long rest = 2 * static_cast<unsigned long>(std::abs(number)) + (number < 0 ? 1 : 0);
  for (; rest >= kBase; rest /= kBase) text += static_cast<char>('?' + kBase + rest % kBase);
  text += static_cast<char>('?' + rest);
}

/// Its least, its most and, in all tiers but the finest, its mean.
using Column = std::array<long, 3>;

/// The columns of one width, for each trace of a sheaf. A tile holds the differences between neighbours.
struct Tier {
  explicit Tier(std::size_t traces) : open(traces), last(traces), texts(traces) {}

  std::vector<Extent> open;
  std::vector<Column> last;
  std::vector<std::string> texts;
  std::size_t parts = 0;  ///< in the open columns
  std::size_t columns = 0;
};

}  // namespace

/// Traces that arrive together, and share their tiles.
class Detail::Sheaf {
 public:
  Sheaf(Detail& detail, std::string name, std::size_t traces, Hertz rate, long (*scale)(float))
      : detail_{detail},
        name_{std::move(name)},
        rate_{rate},
        scale_{scale},
        stepFrames_{std::max<std::size_t>(1, static_cast<std::size_t>(detail.step_.value * rate.value))} {
    // The last tier is the first whose tile holds the whole recording.
    for (Seconds reach = durationOf(stepFrames_ * kTileColumns, rate);; reach = reach * kTierRatio) {
      tiers_.emplace_back(traces);
      if (reach >= detail.length_) break;
    }
  }

  /// `signalOf` gives the rows that share a trace's columns.
  template <class Signal>
  void add(std::size_t frames, const Signal& signalOf) {
    for (std::size_t at = 0; at < frames;) {
      const std::size_t count = std::min(frames - at, stepFrames_ - filled_);
      std::vector<Extent>& open = tiers_.front().open;
      for (std::size_t trace = 0; trace < open.size(); ++trace) {
        const ConstBlock rows = signalOf(trace).frames(at, count);
        for (std::size_t row = 0; row < rows.rows(); ++row) open[trace].include(extentOf(rows[row]));
      }
      at += count;
      filled_ += count;
      if (filled_ == stepFrames_) closeStep();
    }
  }

  void finish(Json& index) {
    if (filled_ > 0) closeStep();
    for (std::size_t t = 0; t < tiers_.size(); ++t) {
      if (tiers_[t].parts > 0) closeColumn(t);
      if (tiers_[t].columns % kTileColumns != 0) closeTile(t);
    }
    index[name_] = {{"step_s", durationOf(stepFrames_, rate_).value},
                    {"tiers", tiers_.size()},
                    {"columns", tiers_.front().columns}};
  }

 private:
  void closeStep() {
    filled_ = 0;
    for (std::size_t t = 0; t < tiers_.size() && (t == 0 || tiers_[t].parts == kTierRatio); ++t) closeColumn(t);
  }

  void closeColumn(std::size_t t) {
    Tier& tier = tiers_[t];
    Tier* wider = t + 1 < tiers_.size() ? &tiers_[t + 1] : nullptr;
    for (std::size_t trace = 0; trace < tier.open.size(); ++trace) {
      const Extent extent = std::exchange(tier.open[trace], {});
      const Column column{scale_(extent.least), scale_(extent.most),
                          t > 0 ? scale_(static_cast<float>(extent.mean())) : 0};
      const Column last = std::exchange(tier.last[trace], column);
      for (std::size_t part = 0; part < (t > 0 ? 3U : 2U); ++part)
        appendNumber(tier.texts[trace], column.at(part) - last.at(part));
      if (wider != nullptr) wider->open[trace].include(extent);
    }
    if (wider != nullptr) ++wider->parts;
    tier.parts = 0;
    if (++tier.columns % kTileColumns == 0) closeTile(t);
  }

  void closeTile(std::size_t t) {
    Tier& tier = tiers_[t];
    detail_.store(fmt::format("{}-plot{}-{}", name_, t, (tier.columns - 1) / kTileColumns), tier.texts);
    for (std::string& text : tier.texts) text.clear();
    std::ranges::fill(tier.last, Column{});
  }

  Detail& detail_;
  std::string name_;
  Hertz rate_;
  long (*scale_)(float);
  std::size_t stepFrames_;
  std::size_t filled_ = 0;
  std::vector<Tier> tiers_;
};

Detail::Detail(const FileInfo& input, const Plan* plan, const TileFolder* tiles)
    : tiles_{tiles}, length_{durationOf(input.frames, input.format.rate)}, step_{kFinestStep} {
  if (plan == nullptr) return;
  if (tiles == nullptr) step_ = step_ * std::max(1.0, bytesFor(input, *plan) / kEmbeddedBytes);
  const auto addSheaf = [&](const std::string& name, std::size_t traces, long (*scale)(float)) {
    return sheaves_.emplace_back(std::make_unique<Sheaf>(*this, name, traces, plan->rate(), scale)).get();
  };
  sections_ = sectionsOf(*plan, input.format.channels);
  for (const SectionRecord& section : sections_)
    addSheaf(fmt::format("section{}", sheaves_.size() + 1),
             kTracesPerBand * plan->filterbank(section.processor).bands(), linearInTenths);
  const std::vector<ProcessorSettings>& chain = plan->settings().chain;
  for (std::size_t p = 0; p < chain.size(); ++p) {
    const std::size_t groups = levelledGroups(chain[p], input.format.channels).size();
    if (chain[p].leveller) levellers_[p] = addSheaf(fmt::format("leveller{}", p + 1), groups, linearInTenths);
    if (chain[p].usesTimeline()) timelines_[p] = addSheaf(fmt::format("timeline{}", p + 1), 2 * groups, shareInPercent);
  }
}

Detail::~Detail() = default;

double Detail::bytesFor(const FileInfo& input, const Plan& plan) {
  std::size_t traces = kWaveformTraces;
  for (const SectionRecord& section : sectionsOf(plan, input.format.channels))
    traces += kTracesPerBand * plan.filterbank(section.processor).bands();
  return kColumnBytes * static_cast<double>(traces) * (durationOf(input.frames, input.format.rate) / kFinestStep);
}

Sink& Detail::addWaveform(const std::string& name, const Format& format) {
  return addTrace(name, format, sampleInMillionths);
}

Sink& Detail::addGain(const std::string& name, Hertz rate) { return addTrace(name, {rate, 1}, linearInTenths); }

Sink& Detail::addTrace(const std::string& name, const Format& format, long (*scale)(float)) {
  Sheaf& sheaf = *sheaves_.emplace_back(std::make_unique<Sheaf>(*this, name, 1, format.rate, scale));
  return sinks_.emplace_back(
      format.channels, [&sheaf](ConstBlock block) { sheaf.add(block.frames(), [&](std::size_t) { return block; }); });
}

void Detail::observe(const BandSignals& signals) {
  for (std::size_t s = 0; s < sections_.size(); ++s) {
    if (sections_[s].processor != signals.processor) continue;
    sheaves_[s]->add(signals.sum.frames(), [&](std::size_t trace) {
      const std::size_t band = trace / kTracesPerBand;
      const std::array kinds{signals.steadiedLevel(band), signals.target(band), signals.gain(band)};
      return rowsOf(sections_[s], kinds[trace % kTracesPerBand]);
    });
  }
}

void Detail::observeLeveller(std::size_t processor, ConstBlock gains) {
  levellers_.at(processor)->add(gains.frames(), [&](std::size_t group) { return gains.rows(group, 1); });
}

void Detail::observeTimeline(std::size_t processor, ConstBlock lanes) {
  timelines_.at(processor)->add(lanes.frames(), [&](std::size_t lane) { return lanes.rows(lane, 1); });
}

Json Detail::finish() {
  Json index = Json::object();
  for (const auto& sheaf : sheaves_) sheaf->finish(index);
  return {{"sheaves", index}, {"tiles", embedded_}};
}

void Detail::store(const std::string& name, const std::vector<std::string>& traces) {
  if (tiles_ == nullptr) {
    const std::scoped_lock lock{mutex_};
    embedded_[name] = traces;
    return;
  }
  PendingFile& file = tiles_->reserve(name);
  file.append(fmt::format("{}{};", kTileOpening, Json(traces).dump()));
  file.close();
}

}  // namespace bandpress
