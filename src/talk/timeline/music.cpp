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

/// A beat is a period from 0.7 to 2.5 s at which the rises of the bands' levels repeat within 6 s. Syllables repeat
/// sooner, but drift apart by then.
constexpr std::size_t kShortestBeat = 35;
constexpr std::size_t kLongestBeat = 125;
constexpr std::size_t kBeatSteps = 300;
constexpr std::size_t kBeatHop = 25;
/// Rises out of gaps that are more than 25 dB deep count from there.
constexpr double kDeepestGap = 0.003;
/// A pitch with this few lasting partials is one that glides.
constexpr Rise kSomePartials{0.0, 1.5};
/// Half a second holds two syllables.
constexpr std::size_t kSyllablesReach = 12;

/// Music keeps its partials a whole number of semitones apart, most often from A = 440 Hz, and has a beat. Talk has
/// deep dips between its syllables, and a pitch that glides. The weights are those of a logistic regression, leaning
/// towards talk; docs/speech.md says on what. Plain noise has no dips either, so few of them count as no more than the
/// log of 1.6 dB.
double oddsOfMusic(double tuned, double standard, double beat, double logDips, double gliding) {
  return -4.2 + 2.5 * tuned + 8.5 * std::max(standard, 0.0) + 32.0 * beat - 2.5 * std::max(logDips, 0.5) -
         3.0 * gliding;
}
/// A doubtful stretch is likelier music by this much if the 15 s on either side are.
constexpr double kOddsOfCompany = 2.5;
constexpr std::size_t kWideReach = 750;
/// Talk over music glides for a quarter of the time, and leaves dips of 3 dB, which a singer in a band does not.
double oddsOfTalkOver(double gliding, double logDips) {
  return std::min(20.0 * (gliding - 0.25), 8.0 * (logDips - 1.15));
}
/// Of faint music, from the gaps in talk, where the number of partials tells too.
double oddsOfBed(double tuned, double standard, double partials, double beat) {
  return -2.6 + 3.0 * tuned + 3.8 * standard + 1.6 * std::log(partials + 0.1) + 19.5 * beat;
}

/// A change of mind takes 2 s of the firmest evidence, or longer of less.
constexpr double kFirmestOdds = 5.0;
constexpr double kCostOfChange = 250.0;

/// A change is moved to the quietest moment nearby, at this many dB for each step.
constexpr std::size_t kEdgeSearch = 60;
constexpr double kCostOfStep = 0.15;
constexpr std::size_t kEdgeGapReach = 7;

/// The likelier of two states at each step, by Viterbi's method.
StepValues decided(const StepValues& odds) {
  StepValues lead(odds.size());
  double last = 0.0;
  for (std::size_t i = 0; i < odds.size(); ++i)
    lead[i] = last = std::clamp(last, -kCostOfChange, kCostOfChange) + std::clamp(odds[i], -kFirmestOdds, kFirmestOdds);
  bool state = last > 0.0;
  for (std::size_t i = lead.size(); i-- > 0;) {
    if (std::abs(lead[i]) > kCostOfChange) state = lead[i] > 0.0;
    lead[i] = state ? 1.0 : 0.0;
  }
  return lead;
}

StepValues withEdgesInGaps(const StepValues& states, const StepValues& power) {
  const StepValues level = each(levelOfPower, meanAround(power, kEdgeGapReach));
  StepValues moved = states;
  for (std::size_t edge = 1; edge < states.size(); ++edge) {
    if (states[edge] == states[edge - 1]) continue;
    const auto aim = static_cast<double>(edge);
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

/// 1 where music stands out, be there talk or not. `gliding` and `dips` are means over 3 s.
StepValues findPlainMusic(const Cues& cues, const StepValues& beat, const StepValues& gliding, const StepValues& dips) {
  // A few more partials that are out of tune, so that one note is no scale.
  const StepValues partials =
      each([](double all) { return all + 0.6; }, meanAround(cues.rows[cue::Partials], kCueReach));
  const StepValues standard = each(std::divides{}, meanAround(cues.rows[cue::InTune], kCueReach), partials);
  const StepValues tuned = each([](double in, double off, double all) { return std::hypot(in, off / all); }, standard,
                                meanAround(cues.rows[cue::OffTune], kCueReach), partials);
  const StepValues odds = each(oddsOfMusic, tuned, standard, beat, dips, gliding);
  const StepValues background = findBackground(cues.power);
  const auto among = [&](const StepValues& company) {
    const auto oddsOf = [](double own, double music, double behind) {
      return behind > 0.0 ? std::min(own, -2.0) : own + kOddsOfCompany * music;
    };
    return decided(each(oddsOf, odds, company, background));
  };
  return among(meanAround(among(StepValues(odds.size())), kWideReach));
}

StepValues findFaintMusic(const Cues& cues, const StepValues& beat, const StepValues& plain) {
  // A gap is 6 dB below the 2 s around it. Gaps are few, so they are heard over 8 s.
  constexpr std::size_t kGapsReach = 200;
  const StepValues gaps =
      each([](double own, double mean) { return own < 0.25 * mean; }, cues.power, meanAround(cues.power, 50));
  const auto inGaps = [&](std::size_t row) {
    return meanAround(each(std::multiplies{}, cues.rows.at(row), gaps), kGapsReach);
  };
  const StepValues partials = inGaps(cue::Partials);
  const auto oddsOf = [](double in, double off, double all, double share, double regular) {
    return oddsOfBed(std::hypot(in, off) / (all + 0.1), in / (all + 0.05), all / (share + 0.02), regular);
  };
  const StepValues evidence =
      each(oddsOf, inGaps(cue::InTune), inGaps(cue::OffTune), partials, meanAround(gaps, kGapsReach), beat);
  // Music that stands out is no evidence for a bed beside it.
  const StepValues odds = each([](double own, double music) { return music > 0.0 ? std::min(own, 0.0) : own; },
                               evidence, highestAround(plain, kGapsReach));
  return decided(odds);
}

}  // namespace

Music findMusic(const Cues& cues) {
  const StepValues gliding =
      each([](double harmonic, double lasting) { return harmonic * (1.0 - kSomePartials(lasting)); }, cues.harmonic,
           meanAround(cues.rows[cue::Partials], 2));
  // The rhythm of someone who counts or recites is no beat.
  const StepValues beat = each([](double regular, double spoken) { return regular * (1.0 - spoken); }, findBeat(cues),
                               meanAround(gliding, kBeatSteps / 2));
  const StepValues glides = meanAround(gliding, kCueReach);
  const StepValues dips = findDips(cues);
  const StepValues plain = findPlainMusic(cues, beat, glides, dips);
  const StepValues overlaid = decided(each([](double odds, double music) { return music > 0.0 ? odds : 0.0; },
                                           each(oddsOfTalkOver, glides, dips), plain));
  const StepValues alone = withEdgesInGaps(
      each([](double music, double talk) { return music * (1.0 - talk); }, plain, overlaid), cues.power);
  const auto bedOf = [](double faint, double music, double talk, double sole) {
    return std::max(faint, music * talk) * (1.0 - sole);
  };
  return {alone, each(bedOf, findFaintMusic(cues, beat, plain), plain, overlaid, alone)};
}

}  // namespace bandpress
