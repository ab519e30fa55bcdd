#include "engine/survey/band_survey.h"

#include <algorithm>
#include <numeric>

namespace bandpress {

namespace {

const FilterbankSettings kNarrowBands{.type = FilterbankType::Erb};
/// An offset is perfectly steady, and must not vouch for the bands above it.
constexpr Hertz kLowestNoise{20.0};
/// The moments that are kept for noise floors, for all channels together, and the least and most for each.
constexpr std::size_t kAllMoments = 32768;
constexpr std::size_t kFewestMoments = 512;
constexpr std::size_t kMostMoments = 4096;

std::vector<Hertz> narrowWidths(Hertz rate) {
  std::vector<Hertz> widths = bandEdges(kNarrowBands, rate);
  widths.push_back(rate / 2.0);
  std::adjacent_difference(widths.begin(), widths.end(), widths.begin());
  return widths;
}

std::vector<std::size_t> rowsInSample(std::vector<std::size_t> rows, const Wiring& wiring, std::size_t channels) {
  const bool keyed = rows.front() >= wiring.channels;
  if (channels == (keyed ? wiring.keyChannels : wiring.channels)) {
    for (std::size_t& row : rows) row -= keyed ? wiring.channels : 0;
  } else {
    rows.resize(channels);
    std::iota(rows.begin(), rows.end(), 0);
  }
  return rows;
}

}  // namespace

BandSurvey::BandSurvey(const ProcessorSettings& settings, const Wiring& wiring, Hertz rate, Seek seek,
                       std::optional<std::size_t> sampleChannels)
    : layout_{rate, wiring.channels, wiring.keyChannels, wiring.midSide}, cells_{wiring.cells.size()} {
  if (sampleChannels) layout_ = {rate, *sampleChannels, 0, wiring.midSide && *sampleChannels == 2};
  const std::size_t groups = wiring.groups.size();
  std::map<std::vector<std::size_t>, std::vector<std::size_t>> cellsHearing;
  for (std::size_t cell = 0; cell < cells_; ++cell) {
    const Dynamics& dynamics = wiring.cells[cell].dynamics;
    if (dynamics.mode == Mode::Off) continue;
    const std::vector<std::size_t> rows = wiring.heardRows(dynamics, wiring.groups[cell % groups], settings.link.mode);
    cellsHearing[sampleChannels ? rowsInSample(rows, wiring, *sampleChannels) : rows].push_back(cell);
  }

  Listeners own{settings.filterbank, rate};
  std::optional<Listeners> narrow;
  if (seek == Seek::LevelsAndFloors) {
    narrow.emplace(kNarrowBands, rate, kLowestNoise);
    narrowWidths_ = narrowWidths(rate);
  }
  for (const auto& [rows, cells] : cellsHearing) {
    const Heard heard{rows, settings.link.mode};
    posts_.push_back({cells, listeners_.size(), LongTermPower{2 * cells.size() + 1},
                      PowerSample{std::clamp(kAllMoments / cellsHearing.size(), kFewestMoments, kMostMoments)}});
    for (std::size_t band = 0; narrow && band < narrow->bands(); ++band)
      listeners_.push_back(narrow->toBand(band, heard));
    for (const std::size_t cell : cells)
      listeners_.push_back(own.toDetector(cell / groups, wiring.cells[cell].dynamics, heard));
    for (const std::size_t cell : cells) listeners_.push_back(own.toBand(cell / groups, heard));
    listeners_.push_back(own.toAll(heard));
  }
}

std::unique_ptr<Stage> BandSurvey::stage(const Pace& pace) {
  return std::make_unique<BandPowers>(listeners_, layout_, pace, [this](const Moment& moment) { take(moment); });
}

void BandSurvey::take(const Moment& moment) {
  const std::size_t narrow = narrowWidths_.size();
  for (Post& post : posts_) {
    const double sounding = moment.sounding[post.firstListener];
    post.power.add(moment.powers.subspan(post.firstListener + narrow, 2 * post.cells.size() + 1), sounding);
    if (narrow > 0) post.sample.add(moment.powers.subspan(post.firstListener, narrow + post.cells.size()), sounding);
  }
}

std::vector<CellLevels> BandSurvey::finish() const {
  std::vector<CellLevels> levels(cells_);
  for (const Post& post : posts_) {
    const std::vector<double> means = post.power.means();
    if (means.empty()) continue;
    const NoiseFloor noise =
        findNoiseFloor(post.sample, narrowWidths_, durationOf(surveyWindow(layout_.rate), layout_.rate));
    for (std::size_t c = 0; c < post.cells.size(); ++c) {
      CellLevels& cell = levels[post.cells[c]];
      cell.level = powerToDecibels(means[c]);
      cell.empty = powerToDecibels(means[post.cells.size() + c]) < powerToDecibels(means.back()) + kEmptyBand;
      cell.whyNoFloor = noise.reason;
      if (!noise.powers.empty()) cell.floor = powerToDecibels(noise.powers[narrowWidths_.size() + c]);
    }
  }
  return levels;
}

}  // namespace bandpress
