#include "filterbank/crossover.h"

#include <algorithm>
#include <numbers>

#include "bandpress/dsp/fft.h"

namespace bandpress {

namespace {

using std::numbers::pi;
using Cascade = std::vector<Section>;

/// A Linkwitz-Riley filter is a Butterworth filter of half the order, twice. An odd Butterworth order has a real
/// pole, which twice over is one section with damping 2.
struct Split {
  Cascade low, high, allpass;

  Split(Hertz edge, int order, Hertz rate) {
    const auto section = [&](Section::Prototype prototype) { return Section::from(prototype, edge, rate); };
    for (int pair = 0; pair < order / 4; ++pair) {
      const double damping = 2.0 * std::sin(pi * (2 * pair + 1) / order);
      low.insert(low.end(), 2, section({0.0, 0.0, 1.0, damping}));
      high.insert(high.end(), 2, section({1.0, 0.0, 0.0, damping}));
      allpass.push_back(section({1.0, -damping, 1.0, damping}));
    }
    if (order % 4 != 0) {
      low.push_back(section({0.0, 0.0, 1.0, 2.0}));
      high.push_back(section({-1.0, 0.0, 0.0, 2.0}));  // inverted, so that the two sides are in phase
      allpass.push_back(section({-1.0, 0.0, 1.0, 2.0}));
    }
  }
};

/// The bands from `first` to `last`, and so the edges from `first` up to but not including `last`.
struct Range {
  std::size_t first, last;
};

Cascade withAllpasses(Cascade cascade, const std::vector<Split>& splits, Range other) {
  for (std::size_t edge = other.first; edge < other.last; ++edge)
    cascade.insert(cascade.end(), splits[edge].allpass.begin(), splits[edge].allpass.end());
  return cascade;
}

}  // namespace

std::vector<double> magnitudesAt(const std::vector<std::vector<Branch>>& tree, std::size_t bands, int order,
                                 Hertz frequency, Hertz rate) {
  std::vector<double> magnitudes(bands, 1.0);
  for (const auto& depth : tree) {
    for (const Branch& branch : depth) {
      double magnitude = magnitudes[branch.from];
      for (const Section& section : std::span{branch.cascade}.first(static_cast<std::size_t>(order / 2)))
        magnitude *= std::abs(section.response(frequency, rate));  // the sections after these are all-passes
      magnitudes[branch.to] = magnitude;
    }
  }
  return magnitudes;
}

std::vector<std::vector<Branch>> crossoverTree(const std::vector<Hertz>& edges, int order, Hertz rate) {
  std::vector<Split> splits;
  splits.reserve(edges.size());
  for (const Hertz edge : edges) splits.emplace_back(edge, order, rate);
  std::vector<std::vector<Branch>> tree;
  for (std::vector<Range> ranges{{0, edges.size()}}; !ranges.empty();) {
    std::vector<Range> next;
    tree.emplace_back();
    for (const Range range : ranges) {
      const std::size_t edge = range.first + (range.last - range.first) / 2;
      const Range low{range.first, edge};
      const Range high{edge + 1, range.last};
      tree.back().push_back({range.first, high.first, withAllpasses(splits[edge].high, splits, low)});
      tree.back().push_back({range.first, low.first, withAllpasses(splits[edge].low, splits, high)});
      for (const Range side : {low, high})
        if (side.last > side.first) next.push_back(side);
    }
    ranges = next;
  }
  return tree;
}

std::vector<double> crossoverMagnitudes(const std::vector<Hertz>& edges, int order, Hertz frequency, Hertz rate) {
  return magnitudesAt(crossoverTree(edges, order, rate), edges.size() + 1, order, frequency, rate);
}

std::size_t linearPhaseOrder(const std::vector<Hertz>& edges, int order, Hertz rate) {
  // Each half lasts until the slowest pole has decayed by 18 nepers (156 dB), so the filters need no window.
  const Hertz slowest = std::min(edges.front(), rate / 2.0 - edges.back());
  return checkedFirOrder(2.0 * 18.0 / (std::sin(2.0 * pi * std::min(slowest / rate, 0.125)) * std::sin(pi / order)));
}

std::vector<Taps> linearPhaseBands(const std::vector<Hertz>& edges, int order, Hertz rate) {
  const std::size_t length = linearPhaseOrder(edges, order, rate) + 1;
  const auto tree = crossoverTree(edges, order, rate);
  const Fft fft{Fft::goodSize(length)};
  const std::size_t size = fft.size();
  Buffer spectra{edges.size(), 2 * size};
  for (std::size_t bin = 0; bin <= size / 2; ++bin) {
    const Hertz frequency = rate * static_cast<double>(bin) / static_cast<double>(size);
    const std::vector<double> magnitudes = magnitudesAt(tree, edges.size() + 1, order, frequency, rate);
    for (std::size_t band = 0; band < edges.size(); ++band)
      spectra[band][2 * bin] = spectra[band][2 * ((size - bin) % size)] = static_cast<float>(magnitudes[band]);
  }
  std::vector<Taps> bands(edges.size() + 1, Taps(length));
  bands.back()[length / 2] = 1.0;
  Buffer response{1, 2 * size};
  for (std::size_t band = 0; band < edges.size(); ++band) {
    fft.inverse(spectra[band], response[0]);
    for (std::size_t n = 0; n < length; ++n) {
      const std::size_t distance = std::max(n, length / 2) - std::min(n, length / 2);
      bands[band][n] = static_cast<double>(response[0][2 * distance]) / static_cast<double>(size);
      bands.back()[n] -= bands[band][n];
    }
  }
  return bands;
}

}  // namespace bandpress
