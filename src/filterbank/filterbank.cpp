#include "bandpress/filterbank/filterbank.h"

#include <algorithm>
#include <deque>
#include <mutex>

#include "bandpress/dsp/lanes.h"

#include "filterbank/crossover.h"

namespace bandpress {

namespace {

class SingleBand final : public Splitter {
 public:
  void split(const Turn& /*turn*/, ConstBlock in, Block bands) override { copy(in, bands); }
};

class FirSplitter final : public Splitter {
 public:
  FirSplitter(const FirSet& filters, std::size_t rows, const Pace& pace) : convolver_{filters, rows, pace} {}
  void split(const Turn& turn, ConstBlock in, Block bands) override { convolver_.process(turn, in, bands); }

 private:
  Convolver convolver_;
};

/// Each depth of the tree, for each batch of rows, is a turnstile of its own, so that workers share the channels.
class TreeSplitter final : public Splitter {
 public:
  TreeSplitter(std::vector<std::vector<Branch>> tree, std::size_t rows) {
    constexpr std::size_t kBatch = 16;
    for (auto& depth : tree) equalise(depth);
    for (std::size_t first = 0; first < rows; first += kBatch) {
      for (const auto& depth : tree) {
        Part& part = parts_.emplace_back();
        part.readsInput = &depth == &tree.front();
        for (const Branch& branch : depth)
          for (std::size_t row = first; row < std::min(rows, first + kBatch); ++row)
            part.lanes.add({branch.from * rows + row, branch.to * rows + row}, branch.cascade);
      }
    }
  }

  void split(const Turn& turn, ConstBlock in, Block bands) override {
    for (Part& part : parts_)
      part.turnstile.pass(turn, [&] { part.lanes.process(part.readsInput ? in : ConstBlock{bands}, bands); });
  }

 private:
  struct Part {
    Turnstile turnstile;
    Lanes lanes;
    bool readsInput = false;
  };

  /// Cascades of one length share vectors and run in order, so a high side reads before the low side overwrites.
  static void equalise(std::vector<Branch>& branches) {
    std::size_t longest = 0;
    for (const Branch& branch : branches) longest = std::max(longest, branch.cascade.size());
    for (Branch& branch : branches) branch.cascade.resize(longest);
  }

  std::deque<Part> parts_;
};

std::vector<Taps> kaiserBands(const std::vector<Hertz>& edges, const KaiserDesign& design, Hertz rate) {
  std::vector<Taps> bands;
  bands.reserve(edges.size() + 1);
  for (const Hertz edge : edges) bands.push_back(design.lowpass(edge / rate));
  bands.push_back(design.impulse());
  for (std::size_t band = edges.size(); band > 0; --band)
    std::ranges::transform(bands[band], bands[band - 1], bands[band].begin(), std::minus{});
  return bands;
}

}  // namespace

struct Filterbank::Filters {
  std::mutex designing;
  std::optional<FirSet> set;
};

Filterbank::Filterbank(const FilterbankSettings& settings, Hertz rate, std::size_t hop)
    : settings_{settings},
      rate_{rate},
      hop_{hop},
      firOrder_{firOrder(settings, rate)},
      edges_{bandEdges(settings, rate)},
      filters_{std::make_shared<Filters>()} {}

std::size_t Filterbank::firOrder(const FilterbankSettings& settings, Hertz rate) {
  const std::vector<Hertz> edges = bandEdges(settings, rate);
  if (edges.empty()) return 0;
  if (settings.type == FilterbankType::Erb) return KaiserDesign::orderFor(settings.stopband, settings.transition, rate);
  return settings.phase == Phase::Linear ? linearPhaseOrder(edges, settings.order, rate) : 0;
}

std::unique_ptr<Splitter> Filterbank::splitter(std::size_t rows, const Pace& pace) const {
  if (edges_.empty()) return std::make_unique<SingleBand>();
  if (firOrder_ == 0) return std::make_unique<TreeSplitter>(crossoverTree(edges_, settings_.order, rate_), rows);
  const std::scoped_lock lock{filters_->designing};
  if (!filters_->set)
    filters_->set.emplace(settings_.type == FilterbankType::Erb
                              ? kaiserBands(edges_, {firOrder_, settings_.stopband}, rate_)
                              : linearPhaseBands(edges_, settings_.order, rate_),
                          hop_);
  return std::make_unique<FirSplitter>(*filters_->set, rows, pace);
}

}  // namespace bandpress
