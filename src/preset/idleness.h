#pragma once

// The states in which the table of keys says that a key changes nothing.

#include "bandpress/dynamics/curve.h"

#include "preset/keys.h"

namespace bandpress {

constexpr Idleness kSilenced{
    [](const Site& s) { return s.band.mute || (!s.band.solo && s.processor.anyBand(std::mem_fn(&Dynamics::solo))); },
    "the bands that it reaches are muted, or others are solo; change mute or solo"};
constexpr Idleness kOff{[](const Site& s) { return s.band.mode == Mode::Off; },
                        "the bands that it reaches are off; give them a mode, as in {1}mode=compress"};
constexpr Idleness kOffWithoutMakeup{[](const Site& s) { return s.band.autoMakeup && kOff.holds(s); }, kOff.remedy};
constexpr Idleness kByPoints{[](const Site& s) { return s.band.mode == Mode::Curve; },
                             "the bands that it reaches follow their points (mode curve); move all thresholds and "
                             "curves with {0}levels.offset_db"};
constexpr Idleness kNoRatio{[](const Site& s) { return s.band.mode != Mode::Curve && ratioOf(s.band) == 1.0; },
                            "the bands that it reaches have a ratio of 1; raise their ratio too"};
constexpr Idleness kNoRange{[](const Site& s) { return rangeOf(s.band) == Decibels{}; },
                            "the bands that it reaches have a range_db of 0; raise that too"};
constexpr Idleness kOneBand{[](const Site& s) { return s.processor.bands.size() == 1; },
                            "there is only one band; choose a {0}filterbank.type"};

constexpr Idleness kAllOff{
    [](const Site& s) { return !s.processor.anyBand([](const Dynamics& band) { return band.mode != Mode::Off; }); },
    "every band is off; give them a mode, as in {0}dynamics.mode=compress"};
constexpr Idleness kNoGain{[](const Site& s) { return kAllOff.holds(s) && !s.processor.leveller; }, kAllOff.remedy};
constexpr Idleness kNoSpl{
    [](const Site& s) {
      return s.processor.levels.reference != Reference::Spl &&
             !(s.settings.input.spl && &s.processor == s.settings.chain.data()) &&
             !s.processor.anyBand([](const Dynamics& band) { return band.convention == TimeConvention::Ansi; });
    },
    "nothing is in dB SPL; set {0}levels.reference=spl or input.spl_db too"};

constexpr Idleness kUndone{[](const Site& s) { return s.settings.output.loudness && !s.settings.output.maxGain; },
                           "the loudness target undoes it; change output.loudness_lufs, or set that to null"};
constexpr Idleness kNoCeiling{[](const Site& s) { return !s.settings.output.ceiling; },
                              "there is no limiter without output.ceiling_dbtp; set that too"};
constexpr Idleness kHasCeiling{[](const Site& s) { return s.settings.output.ceiling.has_value(); },
                               "output.ceiling_dbtp takes its place; set that to null"};
constexpr Idleness kNoTarget{[](const Site& s) { return !s.settings.output.loudness; },
                             "there is no loudness target; set output.loudness_lufs too"};

}  // namespace bandpress
