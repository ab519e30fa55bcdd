#pragma once

#include "bandpress/engine/settings.h"

namespace bandpress::test {

inline FilterbankSettings crossover(std::vector<Hertz> frequencies, int order = 4, Phase phase = Phase::Minimum) {
  return {.type = FilterbankType::Crossover, .frequencies = std::move(frequencies), .order = order, .phase = phase};
}

inline FilterbankSettings erb() { return {.type = FilterbankType::Erb}; }

inline Dynamics compressor() { return {.mode = Mode::Compress, .threshold = {-30.0}, .ratio = 4.0, .knee = {6.0}}; }

/// One processor whose bands are all alike.
inline Settings settingsOf(const Dynamics& dynamics, const FilterbankSettings& filterbank = {}, const Link& link = {}) {
  return {.chain = {{.filterbank = filterbank, .link = link, .bands = {dynamics}}}};
}

}  // namespace bandpress::test
