#include "bandpress/filterbank/settings.h"

#include "filterbank/erb_scale.h"

namespace bandpress {

std::vector<Hertz> bandEdges(const FilterbankSettings& settings) {
  if (settings.type == FilterbankType::None) return {};
  if (settings.type == FilterbankType::Crossover) return settings.frequencies;
  const double first = erbNumberOf(settings.low);
  std::vector<Hertz> edges;
  for (int step = 0; first + step <= erbNumberOf(settings.high); ++step)
    edges.push_back({std::round(frequencyAtErb(first + step).value)});
  return edges;
}

std::vector<Hertz> bandEdges(const FilterbankSettings& settings, Hertz rate) {
  // An FIR edge needs room for its transition; a crossover's poles reach the unit circle at half the rate.
  const Hertz limit = settings.type == FilterbankType::Erb ? (rate - settings.transition) / 2.0 : rate * 0.495;
  std::vector<Hertz> edges = bandEdges(settings);
  std::erase_if(edges, [&](Hertz edge) { return edge >= limit; });
  return edges;
}

}  // namespace bandpress
