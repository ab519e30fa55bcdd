#include <cmath>
#include <functional>

#include <numeric>
#include "dsp/rows/lines.h"
#include "talk/timeline/verdicts.h"

namespace bandpress {

namespace {

// Reaches and durations are in steps of 20 ms. Odds are natural logarithms, for each step.

/// Cues are averaged over 3 s, without what is 40 dB below the loudest there.
constexpr std::size_t kCueReach = 75;
constexpr double kDeepestCue = 1e-4;

/// A period of up to 2.5 s at which the rises of some bands' levels repeat.
struct Rhythm {
  std::size_t firstBand, bands;
  std::size_t shortest;
  std::size_t steps;  ///< that are heard at once
  bool twice;         ///< they must repeat after two periods as well
};
constexpr std::size_t kLongestBeat = 125;
constexpr std::size_t kBeatHop = 25;
/// Syllables repeat sooner than after 0.7 s, but drift apart by then.
constexpr Rhythm kBeat{cue::Bass, cue::Count - cue::Bass, 35, 300, false};
/// Under talk only the deepest band keeps its rhythm. One band is more often regular by chance, so it is heard longer.
constexpr Rhythm kPulse{cue::Deep, 1, 20, 600, true};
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
/// Of faint music under talk: its notes last and are in tune, and its bass has a pulse. Drums have only that.
double oddsOfBed(double standard, double lasting, double pulse) {
  return std::max(-8.2 + 9.0 * standard + 12.7 * lasting + 19.2 * pulse, 40.0 * (pulse - 0.2));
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

/// The rises of the levels of these rows of cues, against those of the half second around; a column for each step.
std::vector<float> risesIn(const Cues& cues, std::size_t first, std::size_t bands, const StepValues& weights) {
  const std::size_t count = cues.power.size();
  std::vector<float> rises(count * bands);
  for (std::size_t band = 0; band < bands; ++band) {
    const StepValues& power = cues.rows.at(first + band);
    const StepValues level =
        each([](double own, double mean) { return levelOfPower(std::max(own, kDeepestGap * mean)); }, power,
             meanAround(power, kCueReach));
    StepValues rise(count);
    for (std::size_t i = 2; i < count; ++i) rise[i] = std::max(0.0, level[i] - level[i - 2]);
    const StepValues usual = meanAround(rise, kSyllablesReach);
    for (std::size_t i = 0; i < count; ++i)
      rises[i * bands + band] = static_cast<float>(weights[i] * (rise[i] - usual[i]));
  }
  return rises;
}

/// How regular those rises are, from 0 to 1, in the steps whose weight is 1.
StepValues regularityOf(const Cues& cues, const Rhythm& rhythm, const StepValues& weights) {
  const std::size_t count = cues.power.size();
  const std::size_t bands = rhythm.bands;
  const std::vector<float> rises = risesIn(cues, rhythm.firstBand, bands, weights);
  StepValues regular(count);
  const std::size_t steps = std::min(rhythm.steps, count);
  for (std::size_t at = 0; at < count; at += kBeatHop) {
    const std::size_t middle = at + kBeatHop / 2;
    const std::size_t first = std::min(middle - std::min(middle, steps / 2), count - steps);
    const ConstRow part{&rises[first * bands], steps * bands};
    const auto heard = std::span{weights}.subspan(first, steps);
    // A few syllables are regular by chance.
    const double trust = std::sqrt(std::reduce(heard.begin(), heard.end()) / static_cast<double>(rhythm.steps));
    const auto likeness = [&](std::size_t lag) { return lag < steps ? dotOf(part.subspan(lag * bands), part) : 0.0F; };
    float best = 0.0F;
    for (std::size_t lag = rhythm.shortest; lag < kLongestBeat; ++lag) {
      const float once = likeness(lag);
      if (once <= best) continue;
      const float twice =
          rhythm.twice ? std::max({likeness(2 * lag - 1), likeness(2 * lag), likeness(2 * lag + 1)}) : once;
      best = std::max(best, std::min(once, std::midpoint(once, twice)));
    }
    std::fill_n(&regular[at], std::min(kBeatHop, count - at), best > 0.0F ? trust * best / likeness(0) : 0.0);
  }
  return regular;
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

StepValues findFaintMusic(const Cues& cues, const StepValues& plain) {
  // A gap is 6 dB below the 2 s around it. Gaps are few, so they are heard over 8 s.
  constexpr std::size_t kGapsReach = 200;
  const StepValues gaps =
      each([](double own, double mean) { return own < 0.25 * mean; }, cues.power, meanAround(cues.power, 50));
  const auto inGaps = [&](std::size_t row) {
    return meanAround(each(std::multiplies{}, cues.rows.at(row), gaps), kGapsReach);
  };
  const StepValues standard =
      each([](double in, double all) { return in / (all + 0.05); }, inGaps(cue::InTune), inGaps(cue::Partials));
  const StepValues lasting =
      each([](double both, double one) { return both / (one + 0.1); }, meanAround(cues.rows[cue::Lasting], kGapsReach),
           meanAround(cues.rows[cue::Rippling], kGapsReach));
  // Music that stands out is no evidence for a bed beside it.
  const StepValues pulse = regularityOf(cues, kPulse, each([](double music) { return 1.0 - music; }, plain));
  const StepValues evidence = each(oddsOfBed, standard, lasting, pulse);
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
  const StepValues beat =
      each([](double regular, double spoken) { return regular * (1.0 - spoken); },
           regularityOf(cues, kBeat, StepValues(gliding.size(), 1.0)), meanAround(gliding, kBeat.steps / 2));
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
  return {alone, each(bedOf, findFaintMusic(cues, plain), plain, overlaid, alone)};
}

}  // namespace bandpress
