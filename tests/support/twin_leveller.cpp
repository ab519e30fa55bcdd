#include "support/twin_leveller.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numbers>

#include "support/signals.h"

namespace bandpress::twin {

namespace {

using test::Signal;
using Index = std::ptrdiff_t;

constexpr double kStepSeconds = 0.04;
constexpr Index kChunk = 75;
constexpr double kNothing = -400.0;

Index lengthOf(const Signal& x) { return std::ssize(x); }
double at(const Signal& x, Index i) { return i >= 0 && i < lengthOf(x) ? x[static_cast<std::size_t>(i)] : 0.0; }
double rise(double x, double from, double to) { return std::clamp((x - from) / (to - from), 0.0, 1.0); }
double decibels(double power) { return std::max(kNothing, 10.0 * std::log10(power)); }

Signal tabulated(Index count, const std::function<double(Index)>& value) {
  Signal x;
  for (Index i = 0; i < count; ++i) x.push_back(value(i));
  return x;
}

template <class Value>
double sumOf(Index first, Index end, const Value& value) {
  double sum = 0.0;
  for (Index i = first; i < end; ++i) sum += value(i);
  return sum;
}

/// The highest near each value, or with a sign of -1 the lowest.
Signal extreme(const Signal& x, Index reach, double sign = 1.0) {
  return tabulated(lengthOf(x), [&](Index i) {
    double most = -HUGE_VAL;
    for (Index j = std::max<Index>(0, i - reach); j <= std::min(lengthOf(x) - 1, i + reach); ++j)
      most = std::max(most, sign * at(x, j));
    return sign * most;
  });
}

Signal mean(const Signal& x, Index reach) {
  return tabulated(lengthOf(x), [&](Index i) {
    return sumOf(i - reach, i + reach + 1, [&](Index j) { return at(x, j); }) / static_cast<double>(2 * reach + 1);
  });
}

Signal biquad(const Signal& x, const std::array<double, 3>& b, const std::array<double, 3>& a) {
  Signal y;
  for (Index i = 0; i < lengthOf(x); ++i)
    y.push_back(
        (b[0] * at(x, i) + b[1] * at(x, i - 1) + b[2] * at(x, i - 2) - a[1] * at(y, i - 1) - a[2] * at(y, i - 2)) /
        a[0]);
  return y;
}

Signal kWeighted(const Signal& x, Hertz rate) {
  const auto poles = [](double k, double q) {
    return std::array{1.0 + k / q + k * k, 2.0 * (k * k - 1.0), 1.0 - k / q + k * k};
  };
  const double k = std::tan(std::numbers::pi * 1681.974450955533 / rate.value);
  const double q = 0.7071752369554196;
  const double high = toLinear({3.999843853973347});
  const double middle = std::pow(high, 0.4996667741545416) * k / q;
  const Signal shelved = biquad(x, {high + middle + k * k, 2.0 * (k * k - high), high - middle + k * k}, poles(k, q));
  const auto cut = poles(std::tan(std::numbers::pi * 38.13547087602444 / rate.value), 0.5003270373238773);
  return biquad(shelved, {cut[0], -2.0 * cut[0], cut[0]}, cut);
}

/// Step by step.
struct Heard {
  Signal power, periodicity;
};

Heard hear(const std::vector<float>& samples, Hertz rate, Index step) {
  Signal x(samples.begin(), samples.end());
  x.resize(x.size() + 20 * static_cast<std::size_t>(step));
  const Signal weighted = kWeighted(x, rate);
  const Index box = std::lround(rate.value / 2000.0);
  const double boxRate = rate.value / static_cast<double>(box);
  Heard heard;
  for (Index start = 0; start < lengthOf(x); start += step) {
    const double energy = sumOf(start, start + step, [&](Index i) { return std::pow(at(weighted, i), 2); });
    heard.power.push_back(energy / static_cast<double>(step));
    const Signal slope = tabulated(step / box - 2, [&](Index n) {
      return sumOf(start + n * box, start + (n + 1) * box, [&](Index i) { return at(x, i + 2 * box) - at(x, i); });
    });
    double best = 0.0;
    for (Index lag = std::lround(0.0025 * boxRate); lag <= std::lround(0.014 * boxRate); ++lag) {
      const auto dot = [&](Index a, Index b) {
        return sumOf(0, lengthOf(slope) - lag, [&](Index i) { return at(slope, i + a) * at(slope, i + b); });
      };
      if (dot(0, lag) > 0.0) best = std::max(best, dot(0, lag) / std::sqrt(dot(0, 0) * dot(lag, lag)));
    }
    heard.periodicity.push_back(best);
  }
  return heard;
}

/// One chunk with its margins.
class Surroundings {
 public:
  Surroundings(const Heard& heard, const Signal& bleed, Index longest)
      : n_{lengthOf(heard.power)}, power_{heard.power} {
    level_ = each([&](Index i) { return decibels(at(power_, i)); });
    const Signal lowest = extreme(level_, 37, -1.0);
    floor_ = extreme(each([&](Index i) { return i < 37 || i + 37 >= n_ ? kNothing : at(lowest, i); }), 37);
    const Signal syllable = extreme(level_, 3);
    const Signal sound = each([&](Index i) {
      const double level = at(level_, i);
      return rise(level - at(floor_, i), 6, 10) * rise(level - at(syllable, i), -32, -26) *
             rise(level - decibels(at(bleed, i)), 4, 8);
    });
    const Signal periodic = each([&](Index i) { return at(sound, i) * rise(at(heard.periodicity, i), 0.45, 0.6); });
    voiced_ = each([&](Index i) {
      return i == 0 || i == n_ - 1 ? 0.0
                                   : std::min(at(periodic, i), std::max(at(periodic, i - 1), at(periodic, i + 1)));
    });
    const Signal nearVowel = extreme(voiced_, 5);
    const Signal vowels = mean(voiced_, 50);
    active_ =
        each([&](Index i) { return at(sound, i) * std::max(at(nearVowel, i), 1.0 - rise(101 * at(vowels, i), 2, 6)); });
    const Signal top = extreme(level_, 10);
    gated_ = extreme(each([&](Index i) { return at(active_, i) * rise(at(level_, i) - at(top, i), -21, -15); }), 4);
    const Signal busy = mean(active_, 2);
    cut_ = each([&](Index i) { return 0.3 + at(busy, i) * (7.7 - rise(at(syllable, i) - at(level_, i), 0, 20)); });
    weighPhrases(longest);
  }

  [[nodiscard]] Signal gains(const LevellerSettings& settings, const LevellerFindings& found) const {
    const auto beyond = [](double x, double width) {
      return width > 0 ? x * rise(std::abs(x), width, 1.4 * width) : x;
    };
    const double range = settings.range.value;
    const Signal wanted = each([&](Index i) {
      return beyond((found.loudness - found.speech).value, 1.5) +
             beyond(found.speech.value + 0.691 - at(loudness_, i), found.tolerance.value);
    });
    const Signal speech = each([&](Index i) {
      const double lasts = rise(at(spoken_, i) - 0.75 * std::max(0.0, at(wanted, i)), 0, 6);
      return at(active_, i) * rise(at(level_, i) - at(loudness_, i), -26, -22) *
             std::max(lasts, rise(at(sung_, i), 1, 3)) * (1.0 - rise(at(wanted, i) - std::max(range, 20.0), 8, 14));
    });
    const Signal presence = mean(extreme(extreme(extreme(speech, 3), 3, -1.0), 3), 1);
    const Signal crest = extreme(level_, 1);
    const auto heldCut = [&](Index from, Index to, Index direction) {
      double cut = 0.0;
      double distance = 0.0;
      for (Index i = from; i != to + direction; i += direction) {
        cut += at(active_, i) * (std::clamp(at(wanted, i), -range, 0.0) - cut);
        distance = (distance + 1.0) * (1.0 - at(active_, i));
      }
      return cut * (1.0 - rise(distance, 45, 70));
    };
    const Signal gain = each([&](Index i) {
      const double most = std::min(
          {range, 2.0 * (at(loudness_, i) - at(floor_, i) - 8.0), found.loudness.value + 0.691 + 11.0 - at(crest, i)});
      const double pause = std::min(heldCut(0, i, 1), heldCut(n_ - 1, i, -1)) + settings.pause.value;
      return pause + at(presence, i) * (std::clamp(at(wanted, i), -range, std::max(0.0, most)) - pause);
    });
    return mean(extreme(gain, 1, -1.0), 1);
  }

 private:
  [[nodiscard]] Signal each(const std::function<double(Index)>& value) const { return tabulated(n_, value); }

  static double dot(const Signal& a, const Signal* b, Index first, Index end) {
    return sumOf(first, end, [&](Index i) { return at(a, i) * (b == nullptr ? 1.0 : at(*b, i)); });
  }

  /// The logarithm of a phrase's odds.
  [[nodiscard]] double odds(Index first, Index end) const {
    const double active = dot(active_, nullptr, first, end);
    const double misfit = active > 0.0 ? 0.3 * active * std::log(dot(active_, &power_, first, end) / active) : 0.0;
    const double whole = std::max(rise(active, 0, 15), rise(dot(active_, &voiced_, first, end), 0, 8));
    return -misfit - 5.0 * (1.0 - whole) - at(cut_, first);
  }

  /// The forward-backward algorithm over all ways to cut, in logarithms.
  void weighPhrases(Index longest) {
    const auto count = static_cast<std::size_t>(n_);
    Signal before(count + 1, -HUGE_VAL);
    Signal after = before;
    before.front() = after.back() = 0.0;
    const auto add = [](Signal& sums, Index i, double term) {
      double& sum = sums[static_cast<std::size_t>(i)];
      sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
    };
    for (Index end = 1; end <= n_; ++end)
      for (Index first = std::max<Index>(0, end - longest); first < end; ++first)
        add(before, end, at(before, first) + odds(first, end));
    Signal weight(count);
    loudness_ = spoken_ = sung_ = weight;
    for (Index first = n_ - 1; first >= 0; --first) {
      for (Index end = first + 1; end <= std::min(n_, first + longest); ++end) {
        const double onwards = odds(first, end) + at(after, end);
        add(after, first, onwards);
        const double chance = std::exp(at(before, first) + onwards - before.back());
        const double gated = dot(gated_, nullptr, first, end);
        const double loudness = gated > 0.0 ? decibels(dot(gated_, &power_, first, end) / gated) : 0.0;
        const double active = dot(active_, nullptr, first, end);
        const double voiced = dot(active_, &voiced_, first, end);
        const double trust = std::min(gated, 1.0) * std::max({1e-5, rise(voiced, 2, 5), rise(active, 15, 25)});
        for (auto i = static_cast<std::size_t>(first); i < static_cast<std::size_t>(end); ++i) {
          weight[i] += chance * trust;
          loudness_[i] += chance * trust * loudness;
          spoken_[i] += chance * active;
          sung_[i] += chance * voiced;
        }
      }
    }
    loudness_ = each([&](Index i) { return at(weight, i) > 0.0 ? at(loudness_, i) / at(weight, i) : at(level_, i); });
  }

  Index n_;
  Signal power_, level_, floor_, voiced_, active_, gated_, cut_, loudness_, spoken_, sung_;
};

}  // namespace

Channels levelled(const Channels& audio, Hertz rate, const LevellerSettings& settings,
                  const std::vector<LevellerFindings>& findings) {
  const Index step = std::lround(kStepSeconds * rate.value);
  const Index longest = std::lround(settings.window.value / kStepSeconds);
  const Index margin = std::max(kChunk, longest);
  std::vector<Heard> heard;
  for (const std::vector<float>& samples : audio) heard.push_back(hear(samples, rate, step));

  Channels result = audio;
  for (std::size_t c = 0; c < audio.size(); ++c) {
    // From the chunk before the recording on: the gain at the end of each step.
    Signal borders;
    for (Index first = -kChunk - margin; (first + margin) * step < std::ssize(audio[c]); first += kChunk) {
      const auto near = [&](const Signal& x) {
        return tabulated(kChunk + 2 * margin, [&](Index i) { return at(x, first + i); });
      };
      const Signal bleed = tabulated(kChunk + 2 * margin, [&](Index i) {
        double sum = 0.0;
        for (std::size_t other = 0; other < findings[c].bleed.size(); ++other) {
          double ringing = 0.0;
          for (Index j = 0; j <= i; ++j) ringing = std::max(0.4 * ringing, at(heard[other].power, first + j));
          sum += ringing * std::pow(10.0, findings[c].bleed[other].value / 10.0);
        }
        return sum;
      });
      const Signal gains =
          Surroundings{{near(heard[c].power), near(heard[c].periodicity)}, bleed, longest}.gains(settings, findings[c]);
      for (Index i = margin; i < margin + kChunk; ++i)
        borders.push_back(toLinear({(at(gains, i) + at(gains, i + 1)) / 2.0}));
    }
    for (Index i = 0; i < std::ssize(audio[c]); ++i) {
      const Index own = kChunk + i / step;
      const double gain =
          std::lerp(at(borders, own - 1), at(borders, own), static_cast<double>(i % step) / static_cast<double>(step));
      result[c][static_cast<std::size_t>(i)] *= static_cast<float>(gain);
    }
  }
  return result;
}

}  // namespace bandpress::twin
