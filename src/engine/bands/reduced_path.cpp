// ERB bands at rates of their own. Each rate is a tier, whose bands are added up before their sum is brought back to
// the input's rate.
#include <algorithm>
#include <array>
#include <deque>
#include <optional>

#include "dsp/rates/upsampler.h"
#include "engine/bands/band_path.h"
#include "engine/bands/planning.h"
#include "engine/bands/tier_strip.h"

namespace bandpress {

namespace {

/// The rows, at the input's rate, that observers see.
struct ShownRows {
  explicit ShownRows(const Wiring& wiring) : audio{wiring.bands * wiring.channels}, cells{wiring.cells.size()} {}

  [[nodiscard]] std::size_t count() const { return 2 * audio + 3 * cells; }
  /// Splits come first, then outs.
  [[nodiscard]] std::size_t firstAudio(std::size_t kind) const { return kind * audio; }
  /// Then levels, targets and gains.
  [[nodiscard]] std::size_t firstControl(std::size_t kind) const { return 2 * audio + kind * cells; }

  std::size_t audio;
  std::size_t cells;
};

/// Brings the inside of one strip to the input's rate. Its audio takes the sum's way, so the outs add up to the sum.
class Viewer {
 public:
  Viewer(const Wiring& wiring, const TierStrip& strip, const Tier& tier, const Pace& pace)
      : audio_{Upsampler::Kind::Audio, 2 * strip.voices().size(), tier.step, tier.lag * tier.step, pace},
        control_{Upsampler::Kind::Lines, 3 * strip.cells().size(), tier.step, tier.lag * tier.step, pace} {
    const ShownRows rows{wiring};
    for (std::size_t kind = 0; kind < 2; ++kind)
      for (const TierStrip::Voice& voice : strip.voices())
        audioRows_.push_back(rows.firstAudio(kind) + voice.band * wiring.channels + voice.row);
    for (std::size_t kind = 0; kind < 3; ++kind)
      for (const std::size_t cell : strip.cells()) controlRows_.push_back(rows.firstControl(kind) + cell);
  }

  [[nodiscard]] std::size_t rows() const { return audioRows_.size() + controlRows_.size(); }

  void lend(Block room, TierStrip::Outputs& out) const {
    out.audio = room.rows(0, audioRows_.size());
    out.control = room.rows(audioRows_.size(), controlRows_.size());
  }

  void show(const Turn& turn, const TierStrip::Outputs& out, Block workspace, Block shown) {
    audio_.process(turn, out.audio, workspace, [&](std::size_t row) { return shown[audioRows_[row]]; });
    control_.process(turn, out.control, workspace, [&](std::size_t row) { return shown[controlRows_[row]]; });
  }

 private:
  Upsampler audio_, control_;
  std::vector<std::size_t> audioRows_, controlRows_;
};

struct GuardedTierStrip {
  GuardedTierStrip(const Wiring& wiring, std::vector<std::size_t> cells, Tier& tier)
      : strip{wiring, std::move(cells), tier} {}
  Turnstile turnstile;
  std::optional<Viewer> viewer;
  TierStrip strip;
};

struct WorkingTier {
  WorkingTier(const ReducedBank& bank, Hertz rate, std::size_t step) : tier{bank, rate, step} {}
  std::optional<Upsampler> upsampler;
  Tier tier;
  std::vector<std::size_t> cells;  ///< group by group, so that neighbours share a strip
  std::deque<GuardedTierStrip> strips;
};

/// The samples of a tier that cover some frames.
LiveFrames covering(LiveFrames frames, std::size_t step) {
  if (frames.count == 0) return {};
  return {frames.first / step, (frames.first + frames.count - 1) / step + 1 - frames.first / step};
}

class ReducedPath final : public BandPath {
 public:
  ReducedPath(const Plan& plan, const ReducedBank& bank, std::span<const std::size_t> steps, const Wiring& wiring,
              const Audience& audience, const Pace& pace)
      : spectra_{bank, wiring.plainRows(), pace.workers},
        wiring_{wiring},
        audience_{audience},
        hop_{bank.hop(), pace.workers},
        homes_(wiring.cells.size()),
        sums_{wiring.channels, hop_},
        raised_{wiring.channels, hop_},
        workspace_{Upsampler::workspace(hop_)},
        shown_{audience.seesAll() ? ShownRows{wiring}.count() : 0, pace} {
    const std::size_t delay = formTiers(bank, steps, plan.rate());
    latency_ = bank.latency() + delay;
    guides_ = floorGuides(wiring.floors, pace, latency_, Slicer::kMostFrames);
    std::size_t coarseFloats = 0;
    std::size_t workRows = 0;
    std::size_t viewedRows = 0;
    for (WorkingTier& working : tiers_) {
      Tier& tier = working.tier;
      tier.lag = delay / tier.step - tier.lookahead;
      working.upsampler.emplace(Upsampler::Kind::Audio, wiring.channels, tier.step, tier.lag * tier.step, hop_);
      formStrips(working);
      for (GuardedTierStrip& guarded : working.strips) {
        workRows = std::max(workRows, guarded.strip.workRows());
        coarseFloats = std::max(coarseFloats, (guarded.strip.coarseRows() + 1) * coarseStride(tier));
        if (audience.seesAll())
          viewedRows = std::max(viewedRows, guarded.viewer.emplace(wiring, guarded.strip, tier, hop_).rows());
      }
    }
    coarse_ = {1, {coarseFloats, pace.workers}};
    work_ = {workRows, {TierStrip::kWorkFrames, pace.workers}};
    viewed_ = audience.seesOutlines ? Scratch{3 * kVectorFrames, {Slicer::kMostFrames, pace.workers}}
                                    : Scratch{viewedRows, hop_};
    if (audience.seesOutlines && wiring.floors != nullptr) {
      floors_ = {1, {hop_.blockFrames + kVectorFrames, pace.workers}};
      for (std::size_t worker = 0; worker < pace.workers; ++worker)
        shownGuides_.emplace_back(*wiring.floors, hop_.blockFrames, hop_.blockFrames);
    }
  }

  [[nodiscard]] std::size_t latency() const override { return latency_; }
  [[nodiscard]] std::size_t feedRows() const override { return wiring_.plainRows(); }

  void process(const Parcel& parcel, Block feed) override {
    // Each hop is a turn of its own, so the size of a block changes nothing.
    const std::size_t frames = hop_.blockFrames;
    const auto hops = static_cast<std::int64_t>(feed.frames() / frames);
    Turn turn{parcel.turn.relay, parcel.turn.index * hops, parcel.turn.worker};
    FloorGuide* guide = guides_.empty() ? nullptr : &guides_[turn.worker];
    const FrameCount output = parcel.position(wiring_.origin) - static_cast<FrameCount>(latency_);
    if (guide != nullptr) guide->cover(output, feed.frames() + latency_);
    for (std::size_t at = 0; at < feed.frames(); at += frames, ++turn.index) {
      const ConstBlock spectra = spectra_.transform(turn, feed.frames(at, frames));
      for (WorkingTier& working : tiers_) {
        const auto ahead = static_cast<FrameCount>(at + working.tier.lag * working.tier.step);
        const Stretch shown{parcel.shownFrom - ahead, parcel.shownTo - parcel.shownFrom};
        const ConstBlock sum = runTier(turn, working, spectra, {shown, at}, {guide, output + ahead});
        if (!wiring_.weighs) addTier(turn, working, sum, parcel.audio.frames(at, frames));
      }
    }
  }

  void expose(const Turn& turn, BandSignals& signals) override {
    const ShownRows rows{wiring_};
    const ConstBlock shown = shown_[turn];
    signals.rowsPerBand = wiring_.channels;
    signals.splits = shown.rows(rows.firstAudio(0), rows.audio);
    signals.outs = shown.rows(rows.firstAudio(1), rows.audio);
    signals.levels = shown.rows(rows.firstControl(0), rows.cells);
    signals.targets = shown.rows(rows.firstControl(1), rows.cells);
    signals.gains = shown.rows(rows.firstControl(2), rows.cells);
  }

  [[nodiscard]] Extent gainExtent(std::size_t cell) const override {
    return homes_[cell].strip->gainExtent(homes_[cell].place);
  }
  [[nodiscard]] Energies energies(std::size_t cell) const override {
    return homes_[cell].strip->energies(homes_[cell].place);
  }

 private:
  struct Home {
    const TierStrip* strip = nullptr;
    std::size_t place = 0;
  };

  struct HopFrames {
    Stretch shown;   ///< from the frame to which the tier's first gain applies
    std::size_t at;  ///< the place of this hop in its block
  };

  /// An odd number of cache lines, as in a Buffer.
  static std::size_t coarseStride(const Tier& tier) { return 2 * tier.slicer.coarseSize() | kVectorFrames; }

  /// Returns the frames that the slowest tier needs to look ahead and to come back to the input's rate.
  std::size_t formTiers(const ReducedBank& bank, std::span<const std::size_t> steps, Hertz rate) {
    const std::size_t groups = wiring_.groups.size();
    std::size_t delay = 0;
    for (std::size_t step = 1; step <= ReducedBank::longestStep(rate); step *= 2) {
      std::vector<std::size_t> cells;
      for (std::size_t group = 0; group < groups; ++group)
        for (std::size_t band = 0; band < wiring_.bands; ++band)
          if (steps[band] == step) cells.push_back(band * groups + group);
      if (cells.empty()) continue;
      Tier& tier = tiers_.emplace_back(bank, rate, step).tier;
      double lead = 0.0;
      for (const std::size_t cell : cells) lead = std::max(lead, tier.leadOf(wiring_.cells[cell].dynamics));
      tier.lookahead = static_cast<std::size_t>(std::ceil(lead));
      tiers_.back().cells = std::move(cells);
      delay =
          roundUp(std::max(delay, tier.lookahead * step + Upsampler::leastLatency(Upsampler::Kind::Audio, step)), step);
    }
    return delay;
  }

  void formStrips(WorkingTier& working) {
    for (std::size_t first = 0; first < working.cells.size(); first += kVectorFrames) {
      const auto cells = std::span{working.cells}.subspan(first, std::min(kVectorFrames, working.cells.size() - first));
      const TierStrip& strip =
          working.strips.emplace_back(wiring_, std::vector<std::size_t>{cells.begin(), cells.end()}, working.tier)
              .strip;
      for (std::size_t place = 0; place < cells.size(); ++place) homes_[cells[place]] = {&strip, place};
    }
  }

  /// Returns the sum of the tier's bands.
  ConstBlock runTier(const Turn& turn, WorkingTier& working, ConstBlock spectra, HopFrames frames,
                     TierStrip::Whereabouts where) {
    const Tier& tier = working.tier;
    TierStrip::Outputs out{sums_[turn].frames(0, hop_.blockFrames / tier.step), {}, {}};
    clear(out.sum);
    for (GuardedTierStrip& guarded : working.strips) {
      const Block coarse{coarse_[turn][0].data(), guarded.strip.coarseRows() + 1, 2 * tier.slicer.coarseSize(),
                         coarseStride(tier)};
      guarded.strip.prepare(spectra, coarse);
      if (guarded.viewer) guarded.viewer->lend(viewed_[turn].frames(0, out.sum.frames()), out);
      const auto show = [&](std::size_t first, Block control) {
        const auto ahead = static_cast<FrameCount>(first * tier.step);
        outline(turn, guarded.strip, control, tier.step, {frames.shown.first - ahead, frames.shown.frames},
                where.frame + ahead);
      };
      if (audience_.seesOutlines) {
        out.control = viewed_[turn].rows(0, 3 * guarded.strip.cells().size());
        out.showControl = std::cref(show);
      }
      guarded.turnstile.pass(turn, [&] {
        guarded.strip.process(coarse, work_[turn], out,
                              covering(framesOf(frames.shown, 0, hop_.blockFrames), tier.step), where);
      });
      if (guarded.viewer)
        guarded.viewer->show(turn, out, workspace_[turn], shown_[turn].frames(frames.at, hop_.blockFrames));
    }
    return out.sum;
  }

  /// Shows a strip's control signals while they are still in the cache. `frame` is that of their first sample.
  void outline(const Turn& turn, const TierStrip& strip, Block control, std::size_t step, Stretch shown,
               FrameCount frame) {
    const std::size_t frames = control.frames() * step;
    const LiveFrames seen = framesOf(shown, 0, frames);
    const std::size_t first = roundUp(seen.first, step) / step;
    const Block rows = control.frames(first, roundUp(seen.first + seen.count, step) / step - first);
    if (rows.frames() == 0) return;
    const auto skipped = static_cast<FrameCount>(first * step);
    const std::size_t cells = strip.cells().size();
    const std::size_t groups = wiring_.groups.size();
    if (!shownGuides_.empty()) shownGuides_[turn.worker].cover(frame, frames);
    for (std::size_t row = 0; row < cells; ++row) {
      const std::size_t cell = strip.cells()[row];
      const Row floor = shownGuides_.empty() ? Row{} : floors_[turn][0].first(rows.frames());
      if (!floor.empty()) shownGuides_[turn.worker].steady(cell, frame + skipped, step, rows[row], floor, rows[row]);
      for (BandObserver* observer : audience_.observers)
        observer->observeOutline({audience_.processor, cell / groups, cell % groups, skipped - shown.first, step,
                                  rows[row], rows[cells + row], rows[2 * cells + row], floor});
    }
  }

  void addTier(const Turn& turn, WorkingTier& working, ConstBlock sum, Block audio) {
    const bool first = &working == &tiers_.front();
    const Block raised = first ? audio : raised_[turn];
    working.upsampler->process(turn, sum, workspace_[turn], [&](std::size_t row) { return raised[row]; });
    for (std::size_t row = 0; !first && row < audio.rows(); ++row)
      foldRows(std::array<const float*, 2>{audio[row].data(), raised[row].data()}, {}, audio[row]);
  }

  Spectra spectra_;
  const Wiring& wiring_;
  const Audience& audience_;
  Pace hop_;
  std::size_t latency_ = 0;
  std::deque<WorkingTier> tiers_;
  std::vector<Home> homes_;
  std::vector<FloorGuide> guides_, shownGuides_;
  Scratch sums_, raised_, workspace_, shown_;
  Scratch coarse_{0, {}};
  Scratch work_{0, {}};
  Scratch viewed_{0, {}};
  Scratch floors_{0, {}};
};

}  // namespace

std::unique_ptr<BandPath> reducedPath(const Plan& plan, const Wiring& wiring, const Audience& audience,
                                      const Pace& pace) {
  const std::size_t index = audience.processor;
  const ReducedBank& bank = *plan.reducedBank(index);
  const std::vector<std::size_t> steps =
      wiring.weighs ? weighingSteps(plan.settings().chain[index], plan.rate()) : bank.steps();
  return std::make_unique<ReducedPath>(plan, bank, steps, wiring, audience, pace);
}

}  // namespace bandpress
