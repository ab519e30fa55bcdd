#include "talk/floor/floor.h"

#include <functional>
#include <map>

#include "bandpress/dsp/gain_curve.h"

#include "core/percentile.h"
#include "talk/steps/sweep.h"

namespace bandpress {

namespace {

// Reaches and durations are in moments of 50 ms, and ratios are of powers.

constexpr SweepSize kFloorSweep{2000, 250};

/// Noise is what stays for 2 s. No band of fluent talk does; with 1.2 s, clean voices lose 10 dB of SI-SDR.
constexpr std::size_t kStaysReach = 20;
/// But a sung note stays, and so may the lowest harmonic of a fluent voice. So the floor is at most 1 dB above the
/// highest that it has in the pauses within 4 s; without any, 10 dB above what stays for all that time.
constexpr std::size_t kPausesReach = 80;
constexpr double kMostOverPauses = 1.25;
constexpr double kMostOverLasting = 10.0;

/// A moment is taken for noise up to 3 dB above the lowest that stays, and in a pause up to 8 dB.
constexpr Decibels kTrustedInTalk{3.0};
constexpr Decibels kTrustedInPause{8.0};
constexpr double kTalkWeight = 0.3;
/// The floor is a mean over about a second, which leans towards the nearest 150 ms where those are trusted.
constexpr std::size_t kSlowReach = 10;
constexpr double kSlowWeight = 3.0;

/// In a pause there is no word to spare, so thresholds rise above the crests of the noise.
constexpr Decibels kPauseLift{6.0};
/// In talk that is well above its noise they sink instead, as there is more to lose than to gain (Berouti et al.,
/// 1979).
constexpr Decibels kClearRelief{-8.0};
constexpr Rise kClearTalk{12.0, 28.0};
/// Noise this far below the talk of the 4 s on either side is not heard, and with less a pause sounds dead.
constexpr Decibels kRoomTone{60.0};
constexpr std::size_t kTalkReach = 80;
/// No floor counts as lower than this against the recording.
constexpr double kLowestFloor = 1e-12;
/// The share of the time that the range of a floor leaves out at each end.
constexpr double kOutliers = 0.05;

/// What all bands of a post share.
struct Setting {
  StepValues pause;
  StepValues trusted;  ///< the ratio to the lowest level that counts half
  StepValues working;  ///< 0 where there is no noise to tell
};

/// 1 where a call program or an editor has made the pauses digital silence: they come within 8 s of each other,
/// and no real pause of a quarter of a second is that near. What seems to stay in such talk is the voice.
StepValues findGating(const StepValues& sounding, const StepValues& pause) {
  constexpr std::size_t kGatedReach = 80;
  constexpr std::size_t kHangover = 4;
  static constexpr Rise kRealPause{5.0, 10.0};
  const StepValues dead = each([](double share) { return share < 0.5; }, sounding);
  const StepValues real =
      each([](double quiet, double near) { return quiet * (1.0 - near); }, pause, highestAround(dead, kHangover));
  return each([](double between, double moments) { return between * (1.0 - kRealPause(moments)); },
              bridged(dead, kGatedReach), sumAround(real, 2 * kGatedReach));
}

Setting settingOf(const Passage& passage, const FloorPost& post, const Timeline& timeline) {
  const auto lane = [&](Timeline::Lane which) { return passage.beside(timeline.rowOf(post.group, which)); };
  const StepValues music = each(std::plus{}, lane(Timeline::Music), lane(Timeline::Bed));
  Setting setting;
  setting.pause =
      each([](double talk, double notes) { return (1.0 - talk) * (1.0 - notes); }, lane(Timeline::Talk), music);
  setting.trusted = each(
      [](double pause) { return toPower(kTrustedInTalk + (kTrustedInPause - kTrustedInTalk) * pause); }, setting.pause);
  setting.working = each([](double notes, double gated) { return std::max(0.0, 1.0 - notes) * (1.0 - gated); }, music,
                         findGating(passage.row(post.firstRow + post.widths.size()), setting.pause));
  return setting;
}

StepValues smoothed(const StepValues& values, std::size_t reach) {
  return meanAround(meanAround(values, reach), reach);
}

/// The floor's power, from that of a band.
StepValues floorOf(const StepValues& power, Hertz width, const Setting& setting, double lowest) {
  const StepValues level =
      each([&](double own, double mean) { return lowest + 0.25 * own + 0.75 * mean; }, power, meanAround(power, 1));
  // The least of Gaussian noise in 2 s lies about two deviations under its mean.
  const double bias = toPower({8.68 / std::sqrt(1.0 + 0.1 * width.value)});
  const StepValues low = each([&](double least) { return bias * least; }, opened(level, kStaysReach));

  const auto trustIn = [](double own, double least, double trusted, double pause) {
    const double excess = own / (least * trusted);
    return std::lerp(kTalkWeight, 1.0, pause) / (1.0 + excess * excess * excess * excess);
  };
  const StepValues trust = each(trustIn, level, low, setting.trusted, setting.pause);
  // Means are taken of the ratio to the lowest level, which keeps the edge between two rooms sharp.
  const StepValues ratios =
      each([](double weight, double own, double least) { return weight * own / least; }, trust, power, low);
  const auto meanOf = [&](double least, double slowRatios, double slowTrust, double nearRatios, double nearTrust) {
    constexpr double kPrior = 1e-3;
    const double slow = (slowRatios + kPrior) / (slowTrust + kPrior);
    return lowest + least * (nearRatios + kSlowWeight * slow) / (nearTrust + kSlowWeight);
  };
  const StepValues floor = each(meanOf, low, smoothed(ratios, kSlowReach), smoothed(trust, kSlowReach),
                                smoothed(ratios, 1), smoothed(trust, 1));
  // The ends of a pause may still hold the voice.
  const StepValues inPauses =
      lowestAround(each([](double own, double pause) { return pause > 0.9 ? own : 0.0; }, floor, setting.pause), 2);
  const auto capped = [&](double own, double heard, double lasting) {
    return std::min(own, heard > 0.0 ? kMostOverPauses * heard : kMostOverLasting * bias * lasting);
  };
  return each(capped, floor, highestAround(inPauses, kPausesReach), opened(level, kPausesReach));
}

/// Follows the floors of one post, and sums them up.
class FloorFollower {
 public:
  FloorFollower(const FloorPost& post, std::size_t firstRow)
      : post_{post},
        bands_{post.widths.size() - 1},
        rows_{firstRow, firstRow + bands_, firstRow + bands_ + 1, firstRow + bands_ + 2},
        levels_(bands_) {}

  [[nodiscard]] std::size_t endRow() const { return rows_.depth + 1; }

  void follow(const Passage& passage, const Timeline& timeline, Block chunk) {
    const Setting setting = settingOf(passage, post_, timeline);
    const auto floorIn = [&](std::size_t band) {
      return floorOf(passage.row(post_.firstRow + band), post_.widths[band], setting, kLowestFloor * post_.power);
    };
    const StepValues all = floorIn(bands_);
    const StepValues clearance =
        each([](double voice, double floor) { return levelOfPower(voice / floor); }, talkIn(passage, timeline), all);
    const StepValues lift = each(
        [](double pause, double clear) {
          return toLinear(kPauseLift * pause + kClearRelief * kClearTalk(clear) * (1.0 - pause));
        },
        setting.pause, clearance);
    // What is typical shows in the pauses. Where there are none, talk must serve, and at last even digital silence.
    const StepValues counted = each(
        [&](double working, double pause, double floor) {
          return floor > 10.0 * kLowestFloor * post_.power ? working * (pause + 1e-3) + 1e-6 : 1e-12;
        },
        setting.working, setting.pause, all);
    for (std::size_t band = 0; band < bands_; ++band) {
      const StepValues floor = floorIn(band);
      for (std::size_t i = passage.first(); i < passage.end(); ++i) {
        chunk[rows_.firstBand + band][i - passage.first()] = static_cast<float>(1.0 / (std::sqrt(floor[i]) * lift[i]));
        levels_[band] += counted[i] * levelOfPower(floor[i]);
      }
    }
    counted_ += passage.sumOf(counted);
    for (std::size_t i = passage.first(); i < passage.end(); ++i)
      tenths_[std::lround(10.0 * levelOfPower(all[i]))] += counted[i];

    const StepValues reach = each([](double working) { return working * GainCurve::kWidestRange.value; },
                                  meanAround(lowestAround(setting.working, 1), 1));
    passage.keep(lift, chunk[rows_.lift]);
    passage.keep(reach, chunk[rows_.reach]);
    passage.keep(each([](double most, double clear) { return std::clamp(kRoomTone.value - clear, 0.0, most); }, reach,
                      clearance),
                 chunk[rows_.depth]);
  }

  [[nodiscard]] PostFloors finish() const {
    PostFloors floors = rows_;
    for (const double sum : levels_) floors.typical.push_back({sum / counted_});
    const auto levelAt = [&](double share) {
      const auto bin = binReaching(tenths_, share * counted_, [](const auto& entry) { return entry.second; });
      return Decibels{static_cast<double>(bin->first) / 10.0};
    };
    floors.least = levelAt(kOutliers);
    floors.most = levelAt(1.0 - kOutliers);
    return floors;
  }

 private:
  /// The mean power of the talk nearby. Far from any, the recording's own stands in for it.
  [[nodiscard]] StepValues talkIn(const Passage& passage, const Timeline& timeline) const {
    const StepValues talk = passage.beside(timeline.rowOf(post_.group, Timeline::Talk));
    return each([&](double energy, double moments) { return (energy + post_.power) / (moments + 1.0); },
                sumAround(each(std::multiplies{}, passage.row(post_.firstRow + bands_), talk), kTalkReach),
                sumAround(talk, kTalkReach));
  }

  const FloorPost& post_;
  std::size_t bands_;
  PostFloors rows_;
  std::vector<double> levels_;  ///< sums over the counted moments
  double counted_ = 0.0;
  std::map<long, double> tenths_;  ///< the counted moments, by the level of the whole floor in tenths of a dB
};

}  // namespace

Floors followFloors(const Course& powers, const std::vector<FloorPost>& posts, const Timeline& timeline,
                    const SpoolMaker& spools) {
  std::vector<FloorFollower> followers;
  followers.reserve(posts.size());
  for (const FloorPost& post : posts) followers.emplace_back(post, followers.empty() ? 0 : followers.back().endRow());
  Floors floors{{followers.back().endRow(), powers.grid(), spools}, {}};
  sweep(powers, &timeline.course, kFloorSweep, [&](const Passage& passage) {
    Buffer chunk{floors.course.rows(), passage.chunk()};
    for (FloorFollower& follower : followers) follower.follow(passage, timeline, chunk.block());
    floors.course.append(chunk.block());
  });
  for (const FloorFollower& follower : followers) floors.posts.push_back(follower.finish());
  return floors;
}

}  // namespace bandpress
