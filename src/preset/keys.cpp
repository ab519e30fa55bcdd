#include "preset/keys.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bandpress/core/limits.h"
#include "bandpress/core/text.h"

#include "preset/idleness.h"
#include "preset/values.h"

namespace bandpress {

namespace {

/// Finds the setting that a key stands for.
template <class Value>
using Field = Value& (*)(Draft&);
#define FIELD(path) (+[](Draft & draft) -> auto& { return draft.path; })
#define LEVELLER(path) (+[](Draft & draft) -> auto& { return levellerOf(draft).path; })

LevellerSettings& levellerOf(Draft& draft) {
  return draft.processor.leveller ? *draft.processor.leveller : draft.processor.leveller.emplace();
}

// Times are in milliseconds in a preset; every other unit is as the engine has it.
void assign(double& to, double value) { to = value; }
void assign(Decibels& to, double value) { to = {value}; }
void assign(Hertz& to, double value) { to = {value}; }
void assign(Seconds& to, double value) { to = milliseconds(value); }
template <class Value>
void assign(std::optional<Value>& to, double value) {
  assign(to.emplace(), value);
}

Json shown(double value) { return value; }
Json shown(Decibels value) { return value.value; }
Json shown(Hertz value) { return value.value; }
Json shown(Seconds value) { return roundedTo(1e9, inMilliseconds(value)); }
Json shown(const std::vector<Hertz>& frequencies) {
  Json list;
  for (const Hertz frequency : frequencies) list.push_back(frequency.value);
  return list;
}
template <class Value>
Json shown(const std::optional<Value>& value) {
  return value ? shown(*value) : Json{};
}

template <class Value>
Key number(const char* name, Field<Value> field, Bounds bounds, const char* help) {
  // A key that may be absent takes null, which lets a band or --set take a value away.
  constexpr bool kOptional = requires(Value value) { value.has_value(); };
  return {name,
          help,
          describe(bounds) + (kOptional ? ", or null" : ""),
          fmt::format(R"({{"type": {}, "minimum": {}, "maximum": {}}})",
                      kOptional ? R"(["number", "null"])" : R"("number")", bounds.least, bounds.most),
          [=](const Json& value, Draft& draft) {
            if (kOptional && value.is_null())
              field(draft) = Value{};
            else
              assign(field(draft), readNumber(value, bounds));
          },
          [=](Draft& draft) { return shown(field(draft)); }};
}

Key flag(const char* name, Field<bool> field, const char* help) {
  return {name,
          help,
          "true, false",
          R"({"type": "boolean"})",
          [=](const Json& value, Draft& draft) { field(draft) = readFlag(value); },
          [=](Draft& draft) { return Json(field(draft)); }};
}

/// The names are in the order of the enumeration.
template <class Enum>
Key choice(const char* name, Field<Enum> field, const std::vector<std::string>& names, const char* help) {
  return {name,
          help,
          fmt::format("{}", fmt::join(names, ", ")),
          fmt::format(R"({{"enum": ["{}"]}})", fmt::join(names, R"(", ")")),
          [=](const Json& value, Draft& draft) { field(draft) = static_cast<Enum>(readChoice(value, names)); },
          [=](Draft& draft) { return Json(names[static_cast<std::size_t>(field(draft))]); }};
}

/// The key also takes "auto", which leaves its value to a survey.
Key orAuto(Field<bool> automatic, const Key& key) {
  return {key.name,
          key.help,
          key.values + ", or \"auto\"",
          R"({"anyOf": [)" + key.schema + R"(, {"const": "auto"}]})",
          [=](const Json& value, Draft& draft) {
            automatic(draft) = value.is_string() && lowerCase(trimmed(value.get_ref<const std::string&>())) == "auto";
            if (!automatic(draft)) key.read(value, draft);
          },
          [=](Draft& draft) { return automatic(draft) ? Json("auto") : key.write(draft); }};
}

Key only(const char* needs, bool (*applies)(const Draft&), Key key) {
  key.applies = applies;
  key.needs = needs;
  return key;
}

Key idle(std::vector<const Idleness*> when, Key key) {
  key.idleWhen = std::move(when);
  return key;
}

Key erb(Key key) {
  return only(
      "filterbank.type erb", [](const Draft& d) { return d.processor.filterbank.type == FilterbankType::Erb; },
      std::move(key));
}
Key crossover(Key key) {
  return only(
      "filterbank.type crossover",
      [](const Draft& d) { return d.processor.filterbank.type == FilterbankType::Crossover; }, std::move(key));
}
Key averaging(Key key) {
  return only(
      "detector.type rms or average", [](const Draft& d) { return d.dynamics.detector.averages(); }, std::move(key));
}
Key following(Key key) {
  return only(
      "smoother.type one_pole or trend",
      [](const Draft& d) { return d.dynamics.smoother.type >= SmootherType::OnePole; }, std::move(key));
}

Key frequenciesKey() {
  return {"filterbank.frequencies_hz",
          "The splits between the bands.",
          "1 to 31 rising frequencies",
          R"({"type": "array", "items": {"type": "number", "minimum": 1}, "minItems": 1, "maxItems": 31})",
          [](const Json& value, Draft& draft) {
            draft.processor.filterbank.frequencies = readFrequencies(value, kMaxCrossoverBands - 1);
          },
          [](Draft& draft) { return shown(draft.processor.filterbank.frequencies); }};
}

Key humKey() {
  return {"hum_hz",
          "Steady lines to take out. With auto, the harmonics of mains hum, if the recording has any.",
          "1 to 64 rising frequencies, null",
          R"({"type": ["array", "null"], "items": {"type": "number", "minimum": 1}, "minItems": 1, "maxItems": 64})",
          [](const Json& value, Draft& draft) {
            draft.input.hum = value.is_null() ? std::vector<Hertz>{} : readFrequencies(value, 64);
          },
          [](Draft& draft) { return shown(draft.input.hum); }};
}

Key nameKey() {
  return {"name",
          "Stands for the processor's number, in what is printed and in --set chain.NAME.",
          "up to 40 characters, without . or =",
          R"({"type": ["string", "null"], "pattern": "^[^.=]+$", "maxLength": 40})",
          [](const Json& value, Draft& draft) { draft.processor.name = value.is_null() ? "" : readName(value); },
          [](Draft& draft) { return draft.processor.name.empty() ? Json() : Json(draft.processor.name); }};
}

Key orderKey() {
  return {"filterbank.order",
          "The Linkwitz-Riley order: 6 dB for each octave, times this.",
          "2, 4, 6, 8",
          R"({"enum": [2, 4, 6, 8]})",
          [](const Json& value, Draft& draft) {
            if (value != 2 && value != 4 && value != 6 && value != 8) refuse("2, 4, 6 or 8", value);
            draft.processor.filterbank.order = value.get<int>();
          },
          [](Draft& draft) { return Json(draft.processor.filterbank.order); }};
}

Key linkKey() {
  const Key named = choice("link", FIELD(processor.link.mode), {"max", "rms", "none", "first", "mid_side", "average"},
                           "Which channels share a gain. With max, rms or average, that measure of their levels drives "
                           "all. With first, channel 1 (Ambisonic W) drives all. A channel in no group is on its own.");
  return {named.name,
          named.help,
          named.values + ", or groups such as [[1, 2], [3]]",
          R"({"anyOf": [)" + named.schema +
              R"(, {"type": "array", "items": {"type": "array", "items": {"type": "integer", "minimum": 1}}}]})",
          [named](const Json& value, Draft& draft) {
            if (value.is_array())
              draft.processor.link = {LinkMode::Groups, readGroups(value)};
            else
              named.read(value, draft);
          },
          [named](Draft& draft) {
            Json groups;
            for (const LinkGroup& group : draft.processor.link.groups) groups.push_back(countedFromOne(group));
            return groups.empty() ? named.write(draft) : groups;
          }};
}

Key ratioKey() {
  return {"ratio",
          "Input dB for each output dB, or the reverse when expanding. Without it: 2, or inf for limit and gate.",
          "1 or more, or \"inf\"",
          R"({"anyOf": [{"type": "number", "minimum": 1}, {"const": "inf"}]})",
          [](const Json& value, Draft& draft) { draft.dynamics.ratio = readRatio(value); },
          [](Draft& draft) { return draft.dynamics.ratio == HUGE_VAL ? Json("inf") : shown(draft.dynamics.ratio); }};
}

Key pointsKey() {
  return {
      "points",
      "Levels in and out, joined by lines. The end slopes continue.",
      "2 to 64 [in, out] pairs",
      R"({"type": "array", "minItems": 2, "maxItems": 64, "items": {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}})",
      [](const Json& value, Draft& draft) { draft.dynamics.points = readPoints(value); },
      [](Draft& draft) {
        Json list;
        for (const CurvePoint& point : draft.dynamics.points)
          list.push_back(Json::array({point.in.value, point.out.value}));
        return list;
      }};
}

Key neighboursKey() {
  return {"detector.neighbours",
          "The band listens to the sum of itself and this many bands on each side.",
          "0 to 64",
          R"({"type": "integer", "minimum": 0, "maximum": 64})",
          [](const Json& value, Draft& draft) {
            draft.dynamics.detector.neighbours = readWhole(value, {0, 64});
          },
          [](Draft& draft) { return Json(draft.dynamics.detector.neighbours); }};
}

constexpr Bounds kFrequency{1, 384000};
constexpr Bounds kTime{0, 60000};
constexpr Bounds kGain{-120, 120};

}  // namespace

const Keys& processorKeys() {
  static const Keys kKeys{
      nameKey(),
      choice("filterbank.type", FIELD(processor.filterbank.type), {"none", "erb", "crossover"},
             "One band, linear-phase FIR bands one ERB wide, or a Linkwitz-Riley tree."),
      erb(number("filterbank.low_hz", FIELD(processor.filterbank.low), kFrequency, "The lowest edge.")),
      erb(number("filterbank.high_hz", FIELD(processor.filterbank.high), kFrequency, "No edge lies above this.")),
      erb(number("filterbank.transition_hz", FIELD(processor.filterbank.transition), {1, 2000},
                 "The width of each edge. Narrower needs longer filters.")),
      erb(number("filterbank.stopband_db", FIELD(processor.filterbank.stopband), {20, 160},
                 "How far each band rejects the others.")),
      erb(choice("filterbank.band_rate", FIELD(processor.filterbank.bandRate), {"auto", "full", "reduced"},
                 "Narrow bands can run at reduced rates, which is faster. With auto they do wherever the result stays "
                 "within -60 dB of full.")),
      crossover(frequenciesKey()),
      crossover(orderKey()),
      crossover(choice("filterbank.phase", FIELD(processor.filterbank.phase), {"minimum", "linear"},
                       "With linear, the bands add up to the input itself.")),
      idle({&kNoGain}, linkKey()),
      idle(
          {&kAllOff},
          choice(
              "levels.reference", FIELD(processor.levels.reference),
              {"full_scale", "peak", "loudness", "spl", "band", "noise"},
              "What thresholds and curves are measured from: 1.0, the key file's sample peak, its integrated loudness, "
              "0 dB SPL, each band's own long-term level, or each band's noise floor.")),
      idle({&kAllOff}, only(
                           "levels.reference noise",
                           [](const Draft& d) { return d.processor.levels.reference == Reference::Noise; },
                           choice("levels.noise", FIELD(processor.levels.noise), {"steady", "changing"},
                                  "One floor for each band, or one for each band and moment of a recording of talk."))),
      idle({&kAllOff},
           number("levels.offset_db", FIELD(processor.levels.offset), kGain, "Moves every threshold and curve.")),
      idle({&kNoSpl}, number("levels.full_scale_spl_db", FIELD(processor.levels.fullScaleSpl), {0, 200},
                             "The sound pressure level of a detector value of 1.0.")),
      number("leveller.window_ms", LEVELLER(window), {200, 30000},
             "A leveller, even an empty one, brings each stretch of speech to the file's loudness, before the bands. "
             "It measures over this time."),
      number("leveller.range_db", LEVELLER(range), {0, 60}, "The most that the leveller's gain moves."),
      number("leveller.pause_db", LEVELLER(pause), {-60, 0}, "Added to the leveller's gain in pauses."),
      number("leveller.room_tone_db", LEVELLER(roomTone), {0, 120},
             "The leveller takes no pause further than this below the speech."),
  };
  return kKeys;
}

const Keys& dynamicsKeys() {
  static const Keys kKeys{
      idle({&kSilenced},
           choice("mode", FIELD(dynamics.mode),
                  {"off", "compress", "limit", "duck", "expand", "gate", "upward_compress", "upward_expand", "curve"},
                  "The static curve. A band with a threshold_db or a ratio and no mode compresses.")),
      idle({&kSilenced, &kOff, &kByPoints, &kNoRatio, &kNoRange},
           number("threshold_db", FIELD(dynamics.threshold), {-200, 200}, "Where the curve bends.")),
      idle({&kSilenced, &kOff, &kByPoints, &kNoRange}, ratioKey()),
      number("knee_db", FIELD(dynamics.knee), {0, 100}, "The width over which each corner is rounded."),
      idle({&kSilenced, &kOff, &kNoRatio},
           number("range_db", FIELD(dynamics.range), {0, 120},
                  "The most that the gain moves. Without it: 80 for gate, 12 for the upward modes, else 120.")),
      only(
          "mode gate or expand", [](const Draft& d) { return d.dynamics.expandsDownward(); },
          number("hysteresis_db", FIELD(dynamics.hysteresis), {0, 100},
                 "Once open, the band closes this far below the threshold.")),
      only(
          "mode curve", [](const Draft& d) { return d.dynamics.mode == Mode::Curve; }, pointsKey()),
      only(
          "mode upward_compress", [](const Draft& d) { return d.dynamics.mode == Mode::UpwardCompress; },
          orAuto(FIELD(dynamics.autoFloor),
                 number("floor_db", FIELD(dynamics.floor), {-400, 200},
                        "Nothing below this level is lifted, and the lift grows over the 10 dB above it. With auto, it "
                        "lies 4 dB above any steady noise."))),
      idle({&kSilenced, &kOff, &kNoRatio, &kNoRange, &kOneBand},
           number("prominence_db", FIELD(dynamics.prominence), kGain,
                  "The band must also exceed all other bands together by this much; the smaller margin counts.")),
      idle(
          {&kSilenced, &kOffWithoutMakeup},
          orAuto(
              FIELD(dynamics.autoMakeup),
              number("makeup_db", FIELD(dynamics.makeup), kGain,
                     "A fixed gain, added after timing. With auto, it restores the band's long-term energy, by at most "
                     "12 dB."))),
      number("attack_ms", FIELD(dynamics.attack), kTime,
             "The response to a rising level; in mode curve, to a falling gain."),
      number("release_ms", FIELD(dynamics.release), kTime, "The response in the other direction."),
      number("hold_ms", FIELD(dynamics.hold), {0, 10000}, "How long the level is held before the release starts."),
      number("lookahead_ms", FIELD(dynamics.lookahead), {0, 1000}, "How much earlier the gain moves."),
      idle({}, flag("solo", FIELD(dynamics.solo), "Mutes the bands that are not solo.")),
      idle({}, flag("mute", FIELD(dynamics.mute), "Silences the band.")),
      choice("key", FIELD(dynamics.key), {"auto", "self", "sidechain_wideband"},
             "What the band listens to. With auto, the same band of the side-chain if there is one."),
      choice("topology", FIELD(dynamics.topology), {"feedforward", "feedback"},
             "With feedback, a compressor listens to its own output."),
      choice("time_convention", FIELD(dynamics.convention), {"tau", "rise_10_90", "settle_20db", "ansi"},
             "How times are measured."),
      choice("ballistics", FIELD(dynamics.ballistics),
             {"smooth_branching", "branching", "smooth_decoupled", "decoupled"},
             "The form of the attack and release filter."),
      choice("placement", FIELD(dynamics.placement),
             {"gain_db", "gain_linear", "level", "level_above_threshold", "level_squared"},
             "What that filter smooths."),
      choice("detector.type", FIELD(dynamics.detector.type), {"peak", "rms", "average", "hilbert"},
             "How the level is measured."),
      averaging(choice("detector.window", FIELD(dynamics.detector.window),
                       {"exponential", "rectangular", "butterworth"},
                       "The shape of the mean. A rectangular one is centred.")),
      only(
          "detector.type rms or average, and a window other than butterworth",
          [](const Draft& d) {
            return d.dynamics.detector.averages() && d.dynamics.detector.window != Window::Butterworth;
          },
          number("detector.window_ms", FIELD(dynamics.detector.length), {0, 2000}, "The length of the mean.")),
      only(
          "detector.type rms or average, and detector.window butterworth",
          [](const Draft& d) { return d.dynamics.detector.uses(Window::Butterworth); },
          number("detector.cutoff_hz", FIELD(dynamics.detector.cutoff), {0.1, 384000},
                 "The cutoff of the two-pole mean.")),
      idle({&kSilenced, &kOff, &kNoRatio, &kNoRange, &kOneBand}, neighboursKey()),
      number("detector.highpass_hz", FIELD(dynamics.detector.highpass), kFrequency,
             "A two-pole high-pass on the key alone."),
      number("detector.lowpass_hz", FIELD(dynamics.detector.lowpass), kFrequency,
             "A two-pole low-pass on the key alone."),
      choice("smoother.type", FIELD(dynamics.smoother.type), {"none", "moving_average", "one_pole", "trend"},
             "A second filter, on the linear gain."),
      only(
          "smoother.type moving_average",
          [](const Draft& d) { return d.dynamics.smoother.type == SmootherType::MovingAverage; },
          number("smoother.length_ms", FIELD(dynamics.smoother.length), {0, 2000}, "The length of the average.")),
      following(number("smoother.attack_ms", FIELD(dynamics.smoother.attack), kTime, "The smoother's attack.")),
      following(number("smoother.release_ms", FIELD(dynamics.smoother.release), kTime, "The smoother's release.")),
  };
  return kKeys;
}

const Keys& inputKeys() {
  static const Keys kKeys{
      number("highpass_hz", FIELD(input.highpass), {1, 2000}, "Removes offset and rumble, before everything else."),
      orAuto(FIELD(input.findsHum), humKey()),
      number("spl_db", FIELD(input.spl), {0, 200},
             "Scales the input so that its RMS, pauses left out, is this level under the first processor's "
             "levels.full_scale_spl_db."),
      number("gain_db", FIELD(input.gain), {-200, 200}, "A fixed gain before the processors, after spl_db."),
  };
  return kKeys;
}

const Keys& outputKeys() {
  static const Keys kKeys{
      number("mix", FIELD(output.mix), {0, 1},
             "0 is dry. It is blended in each band of each processor, so it cannot comb-filter."),
      flag("add_sidechain", FIELD(output.addSidechain),
           "Adds the side-chain to the result, as a voice over ducked music."),
      idle({&kUndone}, number("gain_db", FIELD(output.gain), kGain, "A fixed gain.")),
      number("loudness_lufs", FIELD(output.loudness), {-69, 0}, "The integrated loudness of the finished file."),
      number("ceiling_dbtp", FIELD(output.ceiling), {-60, 24}, "A limiter keeps the true peak below this."),
      idle({&kNoCeiling},
           choice(
               "limiter", FIELD(output.limiter), {"classic", "symmetric", "masking"},
               "The classic limiter releases slowly. The symmetric one has no release, and does not "
               "distort low tones. The masking one hides what it takes off the peaks under the music, and is slower.")),
      idle(
          {&kHasCeiling},
          flag(
              "avoid_clipping", FIELD(output.avoidClipping),
              "Without a ceiling, the symmetric limiter takes down only the peaks that an integer output would clip.")),
      idle({&kNoTarget},
           number("max_gain_db", FIELD(output.maxGain), {0, 120}, "The most that the loudness target may add.")),
      idle({&kNoTarget},
           flag("dual_mono", FIELD(output.dualMono), "Mono counts as played on two loudspeakers, 3.01 LU louder.")),
  };
  return kKeys;
}

}  // namespace bandpress
