#include "report/gain_table.h"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "bandpress/core/text.h"
#include "bandpress/dsp/gain_curve.h"
#include "bandpress/dsp/rows.h"
#include "bandpress/io/output_file.h"

#include "engine/linking.h"
#include "report/sections.h"

namespace bandpress {

namespace {

constexpr Hertz kRowRate{100.0};

/// A spreadsheet would take text that begins with one of these for a formula.
std::string headingCell(std::string text) {
  if (std::string_view{"=+-@ "}.find(text.front()) != std::string_view::npos) text.insert(0, "'");
  return text.find_first_of(",;\"") == std::string::npos ? text : '"' + replaced(text, "\"", "\"\"") + '"';
}

/// One name for each link group.
void addNames(const std::string& stem, const std::vector<LinkGroup>& groups, bool midSide,
              std::vector<std::string>& names) {
  for (const LinkGroup& group : groups) {
    const std::string part = groups.size() == 1 ? ""
                             : midSide          ? (group.front() == 0 ? "_mid" : "_side")
                                                : fmt::format("_ch{}", group.front() + 1);
    names.push_back(stem + part + "_db");
  }
}

}  // namespace

/// Gains that arrive together. The passes of a run are far apart in time, so their means wait in a spool.
class GainTable::Columns final : public Sink {
 public:
  Columns(std::size_t count, Hertz rate) : rate_{rate}, open_(count), row_{count, 1}, spool_{temporarySpool(count)} {}

  void write(ConstBlock block) override {
    expectRows(block, open_.size());
    for (std::size_t at = 0; at < block.frames();) {
      const auto end =
          static_cast<std::size_t>(std::ceil(static_cast<double>(rows_ + 1) * rate_.value / kRowRate.value));
      const std::size_t count = std::min(block.frames() - at, end - frames_);
      for (std::size_t c = 0; c < open_.size(); ++c) open_[c].include(extentOf(block[c].subspan(at, count)));
      at += count;
      frames_ += count;
      if (frames_ == end) closeRow();
    }
  }

  /// Returns the number of rows.
  std::size_t rewind() {
    if (open_.front().count > 0) closeRow();
    replay_ = spool_->replay();
    return rows_;
  }

  /// At another rate the audio may end a row sooner, and the last is then repeated.
  void appendRow(std::string& text) {
    if (rows_ > 0) {
      replay_->read(row_.block());
      --rows_;
    }
    for (std::size_t c = 0; c < open_.size(); ++c) {
      const Decibels gain = std::max(toDecibels(std::abs(row_[c][0])), GainCurve::kFloor);
      fmt::format_to(std::back_inserter(text), ",{:.2f}", roundedTo(100.0, gain.value));
    }
  }

 private:
  void closeRow() {
    for (std::size_t c = 0; c < open_.size(); ++c) row_[c][0] = static_cast<float>(std::exchange(open_[c], {}).mean());
    spool_->write(row_.block());
    ++rows_;
  }

  Hertz rate_;
  std::vector<Extent> open_;
  Buffer row_;
  std::unique_ptr<Spool> spool_;
  std::unique_ptr<Source> replay_;
  std::size_t frames_ = 0;
  std::size_t rows_ = 0;
};

GainTable::GainTable(const Plan& plan, std::size_t channels, Hertz outputRate) {
  const Settings& settings = plan.settings();
  for (std::size_t p = 0; p < settings.chain.size(); ++p) {
    const ProcessorSettings& processor = settings.chain[p];
    const std::string prefix = settings.chain.size() > 1 ? printable(labelOf(settings, p)) + "." : "";
    std::vector<std::string> names;
    if (processor.leveller) {
      addNames(prefix + "leveller", levelledGroups(processor, channels), false, names);
      levellers_[p] = &add(std::exchange(names, {}), plan.rate());
    }
    for (std::size_t band = 0; band < plan.filterbank(p).bands(); ++band)
      addNames(fmt::format("{}band{:02}", prefix, band + 1), linkGroups(processor, channels),
               worksOnMidAndSide(processor, channels), names);
    bands_[p] = &add(names, plan.rate());
  }
  if (mayLimit(settings.output)) limiter_.add(add({"limiter_db"}, outputRate));
}

GainTable::~GainTable() = default;

GainTable::Columns& GainTable::add(const std::vector<std::string>& names, Hertz rate) {
  for (const std::string& name : names) heading_ += "," + headingCell(name);
  return *columns_.emplace_back(std::make_unique<Columns>(names.size(), rate));
}

void GainTable::observe(const BandSignals& signals) { bands_.at(signals.processor)->write(signals.gains); }

void GainTable::observeLeveller(std::size_t processor, ConstBlock gains) { levellers_.at(processor)->write(gains); }

void GainTable::write(PendingFile& file, Seconds start) {
  constexpr std::size_t kBytesAtOnce = 65536;
  std::vector<std::size_t> rows(columns_.size());
  std::ranges::transform(columns_, rows.begin(), &Columns::rewind);
  std::string text = heading_ + "\n";
  for (std::size_t row = 0; !rows.empty() && row < rows.front(); ++row) {
    text += fmt::format("{:.3f}", start.value + static_cast<double>(row) / kRowRate.value);
    for (const auto& each : columns_) each->appendRow(text);
    text += '\n';
    if (text.size() >= kBytesAtOnce) file.append(std::exchange(text, {}));
  }
  file.append(text);
}

}  // namespace bandpress
