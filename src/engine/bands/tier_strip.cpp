#include "engine/bands/tier_strip.h"

#include <algorithm>
#include <utility>

#include "dynamics/timing.h"

namespace bandpress {

namespace {

/// Longer than kTileFrames, because a tier takes many more steps for each tile.
constexpr std::size_t kTierTile = Slicer::kMostFrames;

/// Every other row of a block.
Block realRows(Block pairs, std::size_t count) { return {pairs[0].data(), count, pairs.frames(), 2 * pairs.stride()}; }

}  // namespace

Tier::Tier(const ReducedBank& bank, Hertz fullRate, std::size_t frames)
    : source{bank}, step{frames}, rate{fullRate / static_cast<double>(step)}, slicer{bank.fft().size(), step} {}

const std::vector<Slice>& Tier::slicesOf(std::size_t band) {
  const auto [entry, isNew] = slices_.try_emplace(band);
  if (isNew) entry->second = slicer.slicesOf(source.passband(band));
  return entry->second;
}

// A pole counts its newest sample for the whole step that it ends, so at a lower rate it answers sooner: by about half
// a step. Left in, that would be the largest error by 15 dB.
double Tier::leadOf(const Dynamics& dynamics) const {
  const auto frames = static_cast<double>(step);
  const Hertz full = rate * frames;
  const auto lead = static_cast<double>(bandpress::leadOf(dynamics, full));
  return lead / frames + (delayOf(dynamics, rate) - delayOf(dynamics, full) / frames);
}

TierStrip::TierStrip(const Wiring& wiring, std::vector<std::size_t> cells, Tier& tier)
    : tier_{tier},
      weighs_{wiring.weighs},
      places_{std::move(cells)},
      cells_{adopt(wiring, tier)},
      detector_{cells_, tier.rate, 0},
      computer_{cells_, tier.rate},
      audioDelay_{weighs_ ? cells_.size() : owners_.size(), tier.lookahead} {}

std::size_t TierStrip::voiceFor(std::size_t band, std::size_t row, Tier& tier) {
  const auto known = std::ranges::find_if(voices_, [&](const Voice& v) { return v.band == band && v.row == row; });
  if (known != voices_.end()) return static_cast<std::size_t>(known - voices_.begin());
  voices_.push_back({band, row, &tier.slicesOf(band), coarseRows_});
  coarseRows_ += voices_.back().slices->size();
  return voices_.size() - 1;
}

void TierStrip::rewire(Ear& ear, const Wiring& wiring, Tier& tier) {
  for (std::size_t r = 0; r < ear.rows.size(); ++r) {
    const std::size_t voice = voiceFor(ear.rows[r] / wiring.feedRows(), ear.rows[r] % wiring.feedRows(), tier);
    ear.rows[r] = 2 * voice;
    if (ear.quadratureRows.empty()) continue;
    ear.quadratureRows[r] = 2 * voice + 1;
    voices_[voice].analytic = true;
  }
}

/// Returns the cells as they are at this rate, listening to the rows of `bands_`.
std::vector<Cell> TierStrip::adopt(const Wiring& wiring, Tier& tier) {
  std::vector<Cell> cells;
  std::vector<std::size_t> parts;
  const std::size_t groups = wiring.groups.size();
  for (const std::size_t place : places_) {
    const std::size_t band = place / groups;
    const bool folds = band > 0 && tier.step > tier.source.steps()[band] &&
                       wiring.cells[place].dynamics.detector.type == DetectorType::Hilbert;
    for (const std::size_t channel : wiring.groups[place % groups]) {
      voices_[voiceFor(band, channel, tier)].analytic = folds;
      owners_.push_back(cells.size());
    }
    cells.push_back(wiring.cells[place]);
    parts.push_back(folds ? 2 : 1);
  }
  for (Cell& cell : cells) {
    for (Ear& ear : cell.ears) rewire(ear, wiring, tier);
    for (Ear& ear : cell.rivals) rewire(ear, wiring, tier);
    const double wait = static_cast<double>(tier.lookahead) - tier.leadOf(cell.dynamics);
    cell.delay = static_cast<std::size_t>(wait);
    outlets_.push_back({static_cast<float>(wait - std::floor(wait)), cell.wet(), cell.dry(), parts[outlets_.size()]});
  }
  return cells;
}

void TierStrip::prepare(ConstBlock spectra, Block coarse) const {
  for (const Voice& voice : voices_) {
    std::size_t row = voice.firstCoarse;
    for (const Slice& slice : *voice.slices)
      tier_.slicer.toCoarse(slice, spectra[voice.row].data(), coarse[coarseRows_], coarse[row++]);
  }
}

void TierStrip::process(ConstBlock coarse, Block work, const Outputs& out, LiveFrames counted, Whereabouts where) {
  const std::size_t cells = cells_.size();
  const std::size_t firstBand = 3 * cells + detector_.scratchRows();
  for (std::size_t at = 0; at < out.sum.frames(); at += kTierTile) {
    const std::size_t frames = std::min(kTierTile, out.sum.frames() - at);
    const Outputs tile{out.sum.frames(at, frames), out.audio.framesIfAny(at, frames),
                       out.control.framesIfAny(out.showControl ? 0 : at, frames)};
    const Block control = work.rows(0, cells).frames(kVectorFrames, frames);         // behind room for the last gain
    const Block bands = work.rows(firstBand, 2 * voices_.size()).frames(0, frames);  // real and imaginary in turn
    const bool watched = tile.control.rows() > 0;
    const Block gains = watched ? tile.control.rows(2 * cells, cells) : work.rows(cells, cells).frames(0, frames);

    makeBands(coarse, at, bands);
    detector_.measure(bands, control, work.rows(3 * cells, detector_.scratchRows()).frames(0, frames));
    const FrameCount frame = where.frame + static_cast<FrameCount>(at * tier_.step);
    computer_.compute(control, watched ? tile.control.rows(0, cells) : Block{},
                      watched ? tile.control.rows(cells, cells) : Block{},
                      where.guide != nullptr ? where.guide->guide(places_, frame, tier_.step, frames) : Guides{});
    for (std::size_t cell = 0; cell < cells; ++cell) {
      Outlet& outlet = outlets_[cell];
      const Row earlier = work[cell].subspan(kVectorFrames - 1, frames);
      earlier.front() = std::exchange(outlet.lastGain, control[cell].back());
      blendRows(control[cell], earlier, {outlet.lag, outlet.wet, outlet.dry}, gains[cell]);
    }
    if (weighs_) {
      weigh(gains, work.rows(2 * cells, cells).frames(0, frames), bands, counted.within(at, frames));
      continue;
    }
    const Block audio = realRows(bands, owners_.size());
    audioDelay_.process(audio);
    apply(gains, audio, tile);
    if (out.showControl) out.showControl(at, tile.control);
    const LiveFrames part = counted.within(at, frames);
    for (std::size_t cell = 0; cell < cells; ++cell)
      outlets_[cell].extent.include(extentOf(control[cell].subspan(part.first, part.count)));
  }
}

void TierStrip::makeBands(ConstBlock coarse, std::size_t at, Block bands) const {
  const std::size_t first = (tier_.source.firstFrame() / tier_.step + at) / kVectorFrames;
  for (std::size_t v = 0; v < voices_.size(); ++v) {
    const Voice& voice = voices_[v];
    const Block rows = bands.rows(2 * v, voice.analytic ? 2 : 1);
    for (std::size_t s = 0; s < voice.slices->size(); ++s)
      tier_.slicer.spread((*voice.slices)[s], coarse[voice.firstCoarse + s], first, s > 0, rows);
  }
}

void TierStrip::apply(ConstBlock gains, ConstBlock audio, const Outputs& out) const {
  for (std::size_t v = 0; v < owners_.size(); ++v) addProduct(audio[v], gains[owners_[v]], out.sum[voices_[v].row]);
  if (out.audio.rows() == 0) return;
  copy(audio, out.audio);
  for (std::size_t v = 0; v < owners_.size(); ++v)
    multiplyRows(audio[v], gains[owners_[v]], out.audio[owners_.size() + v]);
}

// The real part of a tone may fold to 0 Hz, where its power depends on its phase. That of the analytic signal does not.
void TierStrip::weigh(ConstBlock gains, Block powers, ConstBlock bands, LiveFrames counted) {
  clear(powers);
  for (std::size_t v = 0; v < owners_.size(); ++v)
    for (std::size_t row = 2 * v; row < 2 * v + outlets_[owners_[v]].parts; ++row)
      addProduct(bands[row], bands[row], powers[owners_[v]]);
  audioDelay_.process(powers);
  for (std::size_t cell = 0; cell < cells_.size(); ++cell)
    outlets_[cell].tally.add(powers[cell], gains[cell], counted.first, counted.count);
}

Energies TierStrip::energies(std::size_t cell) const {
  const auto [before, after] = outlets_[cell].tally.total();
  const double scale = static_cast<double>(tier_.step) / static_cast<double>(outlets_[cell].parts);
  return {before * scale, after * scale};
}

}  // namespace bandpress
