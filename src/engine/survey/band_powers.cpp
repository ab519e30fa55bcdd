#include "engine/survey/band_powers.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "bandpress/dsp/rows.h"

#include "engine/guard.h"

namespace bandpress {

namespace {

/// Digital silence is looked for in this many slices of each window.
constexpr std::size_t kSlices = 16;

std::vector<float> sharesOfEnergy(ConstRow window) {
  std::vector<float> shares(kSlices);
  const float total = std::inner_product(window.begin(), window.end(), window.begin(), 0.0F);
  for (std::size_t n = 0; n < window.size(); ++n) shares[n * kSlices / window.size()] += window[n] * window[n] / total;
  return shares;
}

std::vector<std::size_t> rowsHeardBy(const std::vector<Listener>& listeners) {
  std::set<std::size_t> rows;
  for (const Listener& listener : listeners) rows.insert(listener.heard.rows.begin(), listener.heard.rows.end());
  return {rows.begin(), rows.end()};
}

float powerHeard(const Listener& listener, ConstBlock spectra, Row product) {
  const ConstRow weights = listener.bins->weights[0];
  const LinkMode link = listener.heard.link;
  double linked = 0.0;
  for (const std::size_t row : listener.heard.rows) {
    multiplyRows(spectra[row].subspan(listener.bins->first, weights.size()), weights, product);
    const double power = extentOf(product.first(weights.size())).sum;
    if (link == LinkMode::Rms)
      linked += power;
    else if (link == LinkMode::Average)
      linked += std::sqrt(power);
    else
      linked = std::max(linked, power);
  }
  if (link == LinkMode::Rms || link == LinkMode::Average) linked /= static_cast<double>(listener.heard.rows.size());
  return static_cast<float>(link == LinkMode::Average ? linked * linked : linked);
}

}  // namespace

BandPowers::BandPowers(std::vector<Listener> listeners, const Layout& layout, const Pace& pace,
                       std::function<void(const Moment&)> onMoment)
    : listeners_{std::move(listeners)},
      layout_{layout},
      onMoment_{std::move(onMoment)},
      spectrum_{surveyWindow(layout.rate)},
      sliceShares_{sharesOfEnergy(spectrum_.window())},
      heardRows_{rowsHeardBy(listeners_)},
      gathered_{layout.channels + layout.keyChannels, pace},
      history_{layout.channels + layout.keyChannels, spectrum_.size(), pace} {
  const std::size_t rows = layout.channels + layout.keyChannels;
  const std::size_t mostMoments = pace.blockFrames / (spectrum_.size() / 2) + 1;
  for (std::size_t worker = 0; worker < pace.workers; ++worker)
    workspaces_.push_back({spectrum_.workspace(),
                           {rows, spectrum_.bins()},
                           {1, spectrum_.bins()},
                           std::vector<float>(rows),
                           {2 * mostMoments, listeners_.size()}});
}

void BandPowers::process(const Parcel& parcel) {
  const ConstBlock extended = history_.extend(parcel.turn, gather(parcel));
  std::size_t start = 0;
  counting_.pass(parcel.turn, [&] { start = std::exchange(seen_, seen_ + parcel.live.count); });

  Workspace& workspace = workspaces_[parcel.turn.worker];
  const Block moments = workspace.moments.block();
  const std::size_t size = spectrum_.size();
  std::size_t count = 0;
  for (std::size_t end = std::max(size, roundUp(start + 1, size / 2)); end <= start + parcel.live.count;
       end += size / 2)
    measure(extended.frames(parcel.live.first + end - start, size), workspace, moments.rows(2 * count++, 2));
  telling_.pass(parcel.turn, [&] {
    for (std::size_t m = 0; m < count; ++m) onMoment_({moments[2 * m], moments[2 * m + 1]});
  });
}

ConstBlock BandPowers::gather(const Parcel& parcel) {
  if (layout_.keyChannels == 0 && !layout_.midSide) return parcel.audio;
  const Block rows = gathered_[parcel.turn];
  copy(parcel.audio, rows);
  copy(parcel.key.rows(0, layout_.keyChannels), rows.rows(layout_.channels, layout_.keyChannels));
  if (layout_.midSide) sumAndDifference(rows[0], rows[1], 0.5F);
  if (layout_.midSide && layout_.keyChannels == 2) sumAndDifference(rows[2], rows[3], 0.5F);
  return rows;
}

float BandPowers::soundingShare(ConstRow window) const {
  const std::size_t length = window.size() / kSlices;
  float silent = 0.0F;
  std::size_t silentSlices = 0;
  for (std::size_t slice = 0; slice < kSlices; ++slice) {
    if (std::ranges::any_of(window.subspan(slice * length, length), [](float sample) { return sample != 0.0F; }))
      continue;
    silent += sliceShares_[slice];
    ++silentSlices;
  }
  return silentSlices == kSlices ? 0.0F : 1.0F - silent;
}

void BandPowers::measure(ConstBlock window, Workspace& workspace, Block moment) const {
  for (const std::size_t row : heardRows_) {
    spectrum_.measure(window[row], workspace.transform, workspace.spectra[row]);
    workspace.sounding[row] = soundingShare(window[row]);
  }
  for (std::size_t l = 0; l < listeners_.size(); ++l) {
    moment[0][l] = powerHeard(listeners_[l], workspace.spectra.block(), workspace.product[0]);
    moment[1][l] = 0.0F;
    for (const std::size_t row : listeners_[l].heard.rows)
      moment[1][l] = std::max(moment[1][l], workspace.sounding[row]);
  }
}

void measureBandPowers(const Recording& recording, std::vector<Listener> listeners, std::size_t threads,
                       std::function<void(const Moment&)> onMoment) {
  const Format& format = recording.format;
  const Pace pace{surveyWindow(format.rate), std::clamp<std::size_t>(threads, 1, 4)};
  std::vector<std::unique_ptr<Stage>> stages;
  stages.push_back(std::make_unique<BandPowers>(std::move(listeners), BandPowers::Layout{format.rate, format.channels},
                                                pace, std::move(onMoment)));
  Guard source{recording, ""};
  Tee nowhere;
  render({source, nullptr, nowhere, format.channels, 0}, stages, pace);
}

}  // namespace bandpress
