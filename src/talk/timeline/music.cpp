#include <cmath>
#include <functional>

#include "dsp/rows/lines.h"
#include "talk/timeline/verdicts.h"

namespace bandpress {

namespace {

// Reaches and durations are in steps of 20 ms. Odds are natural logarithms, for each step.

/// Cues are averaged over 3 s, without what is 40 dB below the loudest there.
constexpr std::size_t kCueReach = 75;
constexpr double kDeepestCue = 1e-4;

/// A beat is a period from 0.3 to 2.2 s at which the rises of the bands' levels repeat within 6 s.
constexpr std::size_t kShortestBeat = 15;
constexpr std::size_t kLongestBeat = 110;
constexpr std::size_t kBeatSteps = 300;
constexpr std::size_t kBeatHop = 25;
/// Rises out of gaps that are more than 25 dB deep count from there.
constexpr double kDeepestGap = 0.003;
/// Half a second holds two syllables.
constexpr std::size_t kSyllablesReach = 12;

/// Music keeps its partials a whole number of semitones apart, most often from A = 440 Hz; it has a beat; and it lacks
/// the deep dips between syllables. The weights are those of a logistic regression, rounded; docs/speech.md says on
/// what. Plain noise has no dips either, so few of them count as no more than the log of 1.6 dB.
double oddsOfMusic(double tuned, double standard, double beat, double logDips) {
  return -3.7 + 5.0 * tuned + 4.0 * std::max(standard, 0.0) + 29.0 * beat - 4.5 * std::max(logDips, 0.5);
}
/// A doubtful stretch is likelier music by this much if the 15 s on either side are.
constexpr double kOddsOfCompany = 2.5;
constexpr std::size_t kWideReach = 750;
/// In the gaps of talk, too few partials are left to tell a tuning from chance, unless it is the usual one.
double oddsOfBed(double tuned, double beat) { return -3.0 + 6.5 * tuned + 8.0 * beat; }

/// A change of mind takes 2 s of the firmest evidence, or longer of less.
constexpr double kFirmestOdds = 5.0;
constexpr double kCostOfChange = 250.0;

/// A change is moved to the quietest moment nearby, at this many dB for each step, and sooner out than in.
constexpr std::size_t kEdgeSearch = 50;
constexpr double kCostOfStep = 0.15;
constexpr double kOutward = 20.0;

/// The likelier of two states at each step, by Viterbi's method.
StepValues decided(const StepValues& odds, double cost) {
  StepValues lead(odds.size());
  double last = 0.0;
  for (std::size_t i = 0; i < odds.size(); ++i)
    lead[i] = last = std::clamp(last, -cost, cost) + std::clamp(odds[i], -kFirmestOdds, kFirmestOdds);
  bool state = last > 0.0;
  for (std::size_t i = lead.size(); i-- > 0;) {
    if (std::abs(lead[i]) > cost) state = lead[i] > 0.0;
    lead[i] = state ? 1.0 : 0.0;
  }
  return lead;
}

StepValues withEdgesInGaps(const StepValues& states, const StepValues& power) {
  const StepValues level = each(levelOfPower, meanAround(power, 2));
  StepValues moved = states;
  for (std::size_t edge = 1; edge < states.size(); ++edge) {
    if (states[edge] == states[edge - 1]) continue;
    const double aim = static_cast<double>(edge) + (states[edge] > 0.0 ? -kOutward : kOutward);
    const auto cost = [&](std::size_t i) { return level[i] + kCostOfStep * std::abs(static_cast<double>(i) - aim); };
    std::size_t best = edge;
    for (std::size_t i = edge - std::min(edge, kEdgeSearch); i < std::min(states.size(), edge + kEdgeSearch); ++i)
      if (cost(i) < cost(best)) best = i;
    for (std::size_t i = std::min(best, edge); i < std::max(best, edge); ++i)
      moved[i] = states[best < edge ? edge : edge - 1];
  }
  return moved;
}

/// How regular the rises of the bands are, from 0 to 1.
StepValues findBeat(const Cues& cues) {
  constexpr std::size_t kBands = cue::Count - cue::Bass;
  const std::size_t count = cues.power.size();
  std::vector<float> rises(count * kBands);
  for (std::size_t band = 0; band < kBands; ++band) {
    const StepValues& power = cues.rows.at(cue::Bass + band);
    const StepValues level =
        each([](double own, double mean) { return levelOfPower(std::max(own, kDeepestGap * mean)); }, power,
             meanAround(power, kCueReach));
    StepValues rise(count);
    for (std::size_t i = 2; i < count; ++i) rise[i] = std::max(0.0, level[i] - level[i - 2]);
    const StepValues usual = meanAround(rise, kSyllablesReach);
    for (std::size_t i = 0; i < count; ++i) rises[i * kBands + band] = static_cast<float>(rise[i] - usual[i]);
  }
  StepValues beat(count);
  const std::size_t steps = std::min(kBeatSteps, count);
  // A few syllables are regular by chance.
  const double trust = std::sqrt(static_cast<double>(steps) / kBeatSteps);
  for (std::size_t at = 0; at < count; at += kBeatHop) {
    const std::size_t middle = at + kBeatHop / 2;
    const ConstRow part{&rises[std::min(middle - std::min(middle, steps / 2), count - steps) * kBands], steps * kBands};
    float best = 0.0F;
    for (std::size_t lag = kShortestBeat; lag < std::min(steps, kLongestBeat); ++lag)
      best = std::max(best, dotOf(part.subspan(lag * kBands), part));
    std::fill_n(&beat[at], std::min(kBeatHop, count - at), best > 0.0F ? trust * best / dotOf(part, part) : 0.0);
  }
  return beat;
}

/// 1 where there is only what lies under the louder sounds of the 15 s on either side, be it as tuneful as a machine.
StepValues findBackground(const StepValues& power) {
  constexpr double kOverLeast = 6.0;
  constexpr double kUnderMost = 0.05;
  const StepValues syllables = meanAround(power, kSyllablesReach);
  return each(
      [](double mean, double least, double most) { return mean < kOverLeast * least && mean < kUnderMost * most; },
      meanAround(power, kCueReach), lowestAround(meanAround(power, 2), kWideReach),
      highestAround(syllables, kWideReach));
}

/// The mean logarithm of how far the level of all bands is from that of the half second around it, in dB.
StepValues findDips(const Cues& cues) {
  const StepValues power = each(std::plus{}, cues.power, cues.rows[cue::Bass]);
  const StepValues lowest = each([](double most) { return kDeepestCue * most; }, highestAround(power, kCueReach));
  const StepValues level = each(levelOfPower, each(std::ranges::max, power, lowest));
  const StepValues dips = each([](double own, double mean) { return std::log(std::abs(own - mean) + 0.5); },
                               meanAround(level, 1), meanAround(level, kSyllablesReach));
  return meanAround(dips, each(std::greater{}, power, lowest), kCueReach, 1.0);
}

StepValues findMusicAlone(const Cues& cues, const StepValues& beat) {
  // A few more partials that are out of tune, so that one note is no scale.
  const StepValues partials =
      each([](double all) { return all + 0.3; }, meanAround(cues.rows[cue::Partials], kCueReach));
  const StepValues standard = each(std::divides{}, meanAround(cues.rows[cue::InTune], kCueReach), partials);
  const StepValues tuned = each([](double in, double off, double all) { return std::hypot(in, off / all); }, standard,
                                meanAround(cues.rows[cue::OffTune], kCueReach), partials);
  const StepValues odds = each(oddsOfMusic, tuned, standard, beat, findDips(cues));
  const StepValues background = findBackground(cues.power);
  const auto among = [&](const StepValues& company) {
    const auto oddsOf = [](double own, double music, double behind) {
      return behind > 0.0 ? std::min(own, -1.0) : own + kOddsOfCompany * music;
    };
    return decided(each(oddsOf, odds, company, background), kCostOfChange);
  };
  return withEdgesInGaps(among(meanAround(among(StepValues(odds.size())), kWideReach)), cues.power);
}

StepValues findBed(const Cues& cues, const StepValues& beat, const StepValues& alone) {
  // A gap is 6 dB below the 2 s around it. Gaps are few, so they are heard over 8 s.
  constexpr std::size_t kGapsReach = 200;
  const StepValues gaps =
      each([](double own, double mean) { return own < 0.25 * mean; }, cues.power, meanAround(cues.power, 50));
  const auto inGaps = [&](std::size_t row) {
    return meanAround(each(std::multiplies{}, cues.rows.at(row), gaps), kGapsReach);
  };
  const StepValues tuned =
      each([](double in, double all) { return in / (all + 0.05); }, inGaps(cue::InTune), inGaps(cue::Partials));
  // Music that plays alone is no evidence for a bed beside it.
  const StepValues odds = each([](double own, double music) { return music > 0.0 ? std::min(own, 0.0) : own; },
                               each(oddsOfBed, tuned, beat), highestAround(alone, kGapsReach));
  return each([](double bed, double music) { return bed * (1.0 - music); }, decided(odds, kCostOfChange), alone);
}

}  // namespace

Music findMusic(const Cues& cues) {
  const StepValues beat = findBeat(cues);
  const StepValues alone = findMusicAlone(cues, beat);
  return {alone, findBed(cues, beat, alone)};
}

}  // namespace bandpress
