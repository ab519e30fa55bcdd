#include "engine/output/masking/slow_gain.h"

#include <array>

namespace bandpress {

namespace {

/// A series of peaks longer than a drum's hit is turned down in full, as slowly as a hand would.
constexpr Bed::Reaches kOfLastingSounds{Bed::kOfLowTones.widening, milliseconds(150.0), milliseconds(100.0)};
/// Of a shorter series. More pumps, and less leaves more than the bass can hide.
constexpr float kShareOfBriefBed = 0.25F;
/// An error can take three quarters of a peak. What passes the level by more is turned down in a few milliseconds.
constexpr Decibels kMostMasked{12.0};
constexpr Bed::Reaches kOfSpikes{milliseconds(2.0), {}, milliseconds(2.0)};

}  // namespace

SlowGain::SlowGain(Decibels level, const Format& format, const Pace& pace)
    : curve_{excessOver(level)},
      latency_{kOfLastingSounds.latencyAt(format.rate)},
      spikeBed_{kOfSpikes, format.rate},
      briefBed_{Bed::kOfLowTones, format.rate},
      lastingBed_{kOfLastingSounds, format.rate},
      spikeDelay_{1, latency_ - kOfSpikes.latencyAt(format.rate)},
      briefDelay_{1, latency_ - Bed::kOfLowTones.latencyAt(format.rate)},
      excessDelay_{1, latency_},
      audioDelay_{format.channels, latency_},
      beds_{3, pace},
      channels_(pace.workers, std::vector<const float*>(format.channels)) {}

void SlowGain::process(const Parcel& parcel) {
  std::vector<const float*>& channels = channels_[parcel.turn.worker];
  for (std::size_t c = 0; c < channels.size(); ++c) channels[c] = parcel.audio[c].data();
  const Row excess = parcel.peaks[0];
  foldRows(channels, {Fold::LargestMagnitude}, excess);
  curve_.levelToGain(excess, excess);

  const Block beds = beds_[parcel.turn];
  const Row brief = beds[0];
  const Row spike = beds[1];
  const Row slow = beds[2];
  scaleRow(excess, kShareOfBriefBed, 0.0F, brief);
  scaleRow(excess, 1.0F, -static_cast<float>(kMostMasked.value), spike);
  foldRows(std::array<const float*, 1>{spike.data()}, {Fold::LargestPositive}, spike);
  std::ranges::copy(excess, slow.begin());
  shaping_.pass(parcel.turn, [&] {
    briefBed_.process(brief);
    briefDelay_.process(beds.rows(0, 1));
    spikeBed_.process(spike);
    spikeDelay_.process(beds.rows(1, 1));
    lastingBed_.process(slow);
  });
  delaying_.pass(parcel.turn, [&] {
    excessDelay_.process(parcel.peaks);
    audioDelay_.process(parcel.audio);
  });

  foldRows(std::array<const float*, 3>{brief.data(), spike.data(), slow.data()}, {Fold::LargestPositive}, slow);
  foldRows(std::array<const float*, 2>{slow.data(), excess.data()}, {Fold::LargestPositive, -1.0F}, excess);
  decibelsToLinear(excess, excess);
  scaleRow(slow, -1.0F, 0.0F, slow);
  decibelsToLinear(slow, slow);
  for (std::size_t c = 0; c < channels.size(); ++c) multiplyRows(parcel.audio[c], slow, parcel.audio[c]);
}

}  // namespace bandpress
