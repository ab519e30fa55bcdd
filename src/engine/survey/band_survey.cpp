#include "engine/survey/band_survey.h"

#include <algorithm>
#include <numeric>
#include <utility>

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
    if (!moments_) continue;
    const ConstRow own = moment.powers.subspan(post.firstListener + narrow);
    column_.insert(column_.end(), own.begin(), own.begin() + std::ssize(post.cells));
    column_.insert(column_.end(), {own[2 * post.cells.size()], moment.sounding[post.firstListener]});
  }
  if (moments_) moments_->add(column_);
  column_.clear();
}

void BandSurvey::keepMoments(const SpoolMaker& spools) {
  std::size_t rows = 0;
  for (const Post& post : posts_) rows += post.cells.size() + 2;
  const std::size_t hop = surveyWindow(layout_.rate) / 2;
  moments_.emplace(rows, CourseGrid{static_cast<FrameCount>(hop), hop}, spools);
}

BandSurvey::Followed BandSurvey::followFloors(const Wiring& wiring, const Timeline& timeline,
                                              const std::vector<LinkGroup>& heard, std::vector<CellLevels>& levels,
                                              const SpoolMaker& spools) {
  std::vector<FloorPost> asked;
  std::vector<const Post*> owners;
  std::size_t row = 0;
  for (const Post& post : posts_) {
    FloorPost floorPost{
        std::exchange(row, row + post.cells.size() + 2), {}, heard[post.cells.front() % heard.size()], 0.0};
    const std::vector<double> means = post.power.means();
    // The timeline says nothing of a side-chain.
    if (means.empty() || listeners_[post.firstListener].heard.rows.front() >= wiring.channels) continue;
    if (!timeline.hasTalk(floorPost.group)) {
      for (const std::size_t cell : post.cells)
        if (timeline.of(floorPost.group).music > 0.0)
          levels[cell] = {levels[cell].level, {}, NoNoise::Music, levels[cell].empty};
      continue;
    }
    const Listener* own = &listeners_[post.firstListener + narrowWidths_.size()];
    for (std::size_t c = 0; c < post.cells.size(); ++c) floorPost.widths.push_back(widthOf(own[c], layout_.rate));
    floorPost.widths.push_back(widthOf(own[2 * post.cells.size()], layout_.rate));
    floorPost.power = means.back();
    asked.push_back(floorPost);
    owners.push_back(&post);
  }
  Followed followed{{{}, std::vector<ChangingFloors::CellFloor>(cells_)}, {}};
  if (asked.empty() || !moments_) return followed;
  moments_->flush();
  Floors floors = bandpress::followFloors(*moments_, asked, timeline, spools);
  for (std::size_t p = 0; p < owners.size(); ++p) {
    const PostFloors& found = floors.posts[p];
    const std::vector<std::size_t>& cells = owners[p]->cells;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const bool cutsNoise = wiring.cells[cells[c]].dynamics.expandsDownward();
      levels[cells[c]].floor = found.typical[c];
      followed.floors.cells[cells[c]].rows = {found.firstBand + c, found.lift, cutsNoise ? found.depth : found.reach};
    }
    followed.ranges.push_back({wiring.groups[cells.front() % heard.size()], found.least, found.most});
  }
  followed.floors.course = std::move(floors.course);
  return followed;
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
