#include "bandpress/engine/run.h"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>

#include "bandpress/core/limits.h"

#include "core/remix.h"
#include "engine/excerpt.h"
#include "engine/output/delivery.h"
#include "engine/output/loudness_target.h"
#include "engine/survey/assembly.h"

namespace bandpress {

namespace {

/// A loop is studied over at least this many times its margins, so that its cold start counts for little.
constexpr FrameCount kLoopStudy = 8;
/// What a timeline makes of a moment depends on about this much before and after it.
constexpr Seconds kTimelineContext{15.0};

void checkRun(const Plan& plan, const Recording& input, const RunOptions& options) {
  for (const std::optional<Recording>& recording : {std::optional{input}, options.sidechain, options.noise}) {
    if (!recording) continue;
    if (recording->format.channels > kMaxChannels) throw Error{fmt::format("the limit is {} channels", kMaxChannels)};
    if (recording->format.rate != plan.rate())
      throw Error{"the plan, the input, the side-chain and the noise sample must have one rate"};
  }
  checkSidechain(plan.settings(), options.sidechain.has_value());
  if (options.excerpt && (options.excerpt->first < 0 || options.excerpt->frames < 0))
    throw Error{"an excerpt cannot have a negative start or length"};
}

void warnOfOffset(const Feed& feed, const Plan& plan, Warnings& warnings) {
  if (const std::optional<double> offset = feed.offset(); offset && !plan.settings().input.highpass)
    warnings.add(
        fmt::format("the input has a DC offset of {:.2g} % of full scale, which detectors take for sound; "
                    "--set input.highpass_hz=20 removes it",
                    100.0 * *offset));
}

void warnOfCut(const Outcome& outcome, Warnings& warnings) {
  if (outcome.cutAgainstClipping > Decibels{})
    warnings.add(
        fmt::format("the output would have clipped, so a limiter took up to {:.2f} dB off its peaks; --ceiling -1 "
                    "leaves room between the samples too, and --encoding float32 keeps the peaks",
                    outcome.cutAgainstClipping.value));
}

/// A meter's blocks do not reach across the join of a loop, which matters in a short one.
void warnOfOneRound(const LoudnessMeter& once, Seconds studied, const Outcome& outcome, const OutputSettings& output,
                    Warnings& warnings) {
  const Decibels loudness = outcome.encoded ? outcome.encoded->loudness : once.histogram().integrated();
  if (output.loudness && !meets(loudness, *output.loudness))
    warnings.add(
        fmt::format("the loop has {:g} LUFS as it repeats for {:.1f} s; a meter that hears it once reads {:.1f}",
                    output.loudness->value, studied.value, loudness.value));
}

/// Renders what has been assembled.
Outcome complete(Assembly& assembly, const Recording& input, Sink& output, Warnings& warnings) {
  Feed& feed = assembly.feed();
  Outcome outcome;
  const auto renderFeed = [&](Stages& stages, Sink& sink) {
    feed.finish(stages, sink);
    outcome.frames = feed.frames();
    outcome.inputPeak = feed.peak();
    outcome.bandGains = assembly.bandGains();
    outcome.levellerGains = assembly.levellerGains();
  };
  deliver({assembly.plan(), input, assembly.options(), assembly.pace(), feed.passes(), renderFeed, feed.origin()},
          output, outcome, warnings);
  outcome.findings = assembly.findings();
  return outcome;
}

/// What a run of the whole recording would find and decide. Nobody watches it, and it goes no further than it must.
std::pair<Outcome, Courses> rehearse(const Plan& plan, const Recording& input, RunOptions options, Warnings& warnings) {
  options.inputTap = options.limiterTap = options.unlimitedTap = nullptr;
  options.observers.clear();
  options.outputEncoding = nullptr;
  Assembly assembly{plan, input, options, warnings};
  study(assembly, warnings);
  const bool searches = plan.settings().output.loudness && !options.loudnessGain;
  Tee nowhere;
  Outcome outcome = searches ? complete(assembly, input, nowhere, warnings) : Outcome{.findings = assembly.findings()};
  return {std::move(outcome), std::move(assembly.courses())};
}

/// The options with their side-chain cut, or repeated, as the input is.
RunOptions alongside(RunOptions options, Stretch stretch, std::optional<FrameCount> period) {
  if (options.sidechain) options.sidechain = stretchOf(*options.sidechain, stretch, period);
  return options;
}

/// Renders a stretch with its margins, by the numbers of the whole run, and cuts the margins off.
Outcome runStretch(const Plan& plan, const Recording& input, Sink& output, const RunOptions& options,
                   std::optional<FrameCount> period, Warnings& warnings) {
  const Margins margins = marginsOf(plan);
  // A loop follows the courses of the middle one of the rounds that are studied.
  FrameCount lead = 0;
  if (period && std::ranges::any_of(plan.settings().chain, &ProcessorSettings::usesTimeline))
    lead =
        *period * ((margins.before + static_cast<FrameCount>(framesIn(kTimelineContext, plan.rate()))) / *period + 1);
  const FrameCount studied =
      period ? *period + std::max(*period * (kLoopStudy * margins.before / *period), 2 * lead) : kEndless;
  auto [whole, courses] =
      rehearse(plan, stretchOf(input, {0, studied}, period), alongside(options, {0, studied}, period), warnings);

  Stretch wanted = options.excerpt.value_or(Stretch{0, kEndless});
  wanted.frames = std::clamp<FrameCount>(period.value_or(kEndless) - wanted.first, 0, wanted.frames);
  // The first frame lies on the grids of the whole run: that of the transforms, and that of the output's rate.
  const FrameCount from = std::llround(plan.rate().value);
  const FrameCount to = options.rateChange ? std::llround(options.rateChange->rate.value) : from;
  const FrameCount grid = std::lcm(period ? 1 : static_cast<FrameCount>(plan.hop()), from / std::gcd(from, to));
  FrameCount origin = ((wanted.first - margins.before) / grid - 1) * grid;
  if (!period && (origin < 0 || margins.remembers)) origin = 0;
  const Stretch shown{wanted.first - origin, wanted.frames};
  const Stretch padded{origin, shown.first + shown.frames + margins.after};

  Tee tap;
  if (options.inputTap != nullptr) tap.add(*options.inputTap);
  Cutter inputCutter{tap, shown};
  const auto converted = [ratio = static_cast<double>(to) / static_cast<double>(from)](FrameCount frames) {
    return std::llround(static_cast<double>(frames) * ratio);
  };
  const Stretch written{converted(shown.first), converted(shown.frames)};
  Tee outputs;
  outputs.add(output);
  Format delivered = downmixed(input.format, options.downmix);
  delivered.rate = {static_cast<double>(to)};
  std::optional<LoudnessMeter> once;
  if (period && !options.excerpt && whole.loudness && whole.loudness->met)
    outputs.add(once.emplace(delivered, nullptr, monoPlaybackOf(plan.settings().output)));
  Cutter outputCutter{outputs, written};
  // The windows of the masking limiter do not repeat with a loop.
  const bool mendsSeam = period && !options.excerpt && plan.settings().output.limiter == LimiterType::Masking;
  const auto withSeam = [&](Sink& cutter, const auto& render) {
    std::optional<LoopSeam> seam;
    return render(mendsSeam ? seam.emplace(cutter, delivered, written) : cutter);
  };
  // At another rate, its start and its length may both round up, which takes it a frame past the recording's end.
  const auto fillUp = [&](Cutter& cutter, std::size_t rows, float value) {
    const std::vector<float> frame(rows, value);
    if (cutter.frames() < converted(inputCutter.frames())) cutter.write({frame.data(), rows, 1, 1});
  };
  RunOptions again = alongside(options, padded, period);
  again.inputTap = &inputCutter;
  std::optional<Cutter> limiterCutter;
  std::optional<Cutter> unlimitedCutter;
  if (options.limiterTap != nullptr) again.limiterTap = &limiterCutter.emplace(*options.limiterTap, written);
  if (options.unlimitedTap != nullptr) again.unlimitedTap = &unlimitedCutter.emplace(*options.unlimitedTap, written);
  again.progress = {};
  // An encoder's peaks depend on where its file starts, so the stretch has trials of its own.
  const auto cutFor = [&](const auto& encode) {
    return [&](const std::function<void(Sink&)>& render, Sink& decoded) {
      const auto renderCut = [&](Sink& encoder) {
        Cutter cutter{encoder, written};
        withSeam(cutter, render);
        fillUp(cutter, delivered.channels, 0.0F);
      };
      return encode(renderCut, decoded);
    };
  };
  if (options.trialEncoding) again.trialEncoding = cutFor(options.trialEncoding);
  again.sampleEncoding = nullptr;
  if (options.outputEncoding) again.outputEncoding = cutFor(options.outputEncoding);
  if (whole.loudness) again.loudnessGain = whole.loudness->gain;
  if (whole.maskedLevel) again.maskedLevel = whole.maskedLevel;
  // Damage is reported by its time in the whole recording, not in the stretch.
  const Recording stretch = stretchOf(mended(input, "input", warnings), padded, period);
  Assembly assembly{plan, stretch, again, warnings};
  assembly.recall(whole.findings, std::move(courses), origin + lead, shown);
  Outcome outcome = withSeam(outputCutter, [&](Sink& sink) { return complete(assembly, stretch, sink, warnings); });
  fillUp(outputCutter, delivered.channels, 0.0F);
  if (limiterCutter) fillUp(*limiterCutter, 1, 1.0F);
  warnOfOffset(assembly.feed(), plan, warnings);
  warnOfCut(outcome, warnings);
  outcome.frames = inputCutter.frames();
  outcome.outputFrames = outputCutter.frames();
  outcome.inputPeak = inputCutter.peak();
  outcome.outputPeak = outputCutter.peak();
  outcome.loudness = whole.loudness;
  if (once) warnOfOneRound(*once, durationOf(studied, plan.rate()), outcome, plan.settings().output, warnings);
  return outcome;
}

}  // namespace

Format downmixed(const Format& format, std::optional<Downmix> downmix) {
  const std::optional<Remix> remix = downmix ? downmixOf(format, static_cast<std::size_t>(*downmix)) : std::nullopt;
  return remix ? remix->format : format;
}

int usualPasses(const Settings& settings) {
  const int searching = settings.output.ceiling ? 3 : 1;
  return surveyPasses(settings) + 1 + (settings.output.loudness ? searching : 0);
}

int spooledCopies(const Settings& settings, const RunOptions& options) {
  const OutputSettings& output = settings.output;
  const bool searches = output.loudness && !options.loudnessGain;
  const bool tries = options.trialEncoding && output.ceiling && !options.limiterCeiling;
  if (searches && output.ceiling && output.limiter == LimiterType::Masking) return 2;
  return searches || surveysProcessedAudio(settings) || (!options.excerpt && (tries || options.rateChange)) ? 1 : 0;
}

Findings survey(const Plan& plan, const Recording& input, const RunOptions& options, Warnings& warnings) {
  checkRun(plan, input, options);
  Assembly assembly{plan, input, options, warnings};
  study(assembly, warnings);
  assembly.feed().abandon();
  return assembly.findings();
}

Outcome run(const Plan& plan, const Recording& input, Sink& output, const RunOptions& options, Warnings& warnings) {
  checkRun(plan, input, options);
  if (const FrameCount period = options.loop ? lengthOf(input) : 0; period > 0)
    return runStretch(plan, input, output, options, period, warnings);
  if (options.excerpt) return runStretch(plan, input, output, options, {}, warnings);
  Assembly assembly{plan, input, options, warnings};
  study(assembly, warnings);
  Outcome outcome = complete(assembly, input, output, warnings);
  warnOfOffset(assembly.feed(), plan, warnings);
  warnOfCut(outcome, warnings);
  return outcome;
}

Channels process(const Settings& settings, const Channels& audio, Hertz rate, const RunOptions& options) {
  Warnings unheard;
  return process(settings, audio, rate, unheard, options);
}

Channels process(const Settings& settings, const Channels& audio, Hertz rate, Warnings& warnings,
                 const RunOptions& options) {
  Clip result{downmixed({rate, audio.size()}, options.downmix).channels};
  run(Plan{settings, rate, warnings}, recordingOf(audio, rate), result, options, warnings);
  return result.take();
}

}  // namespace bandpress
