#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "bandpress/engine/run.h"
#include "bandpress/io/input_file.h"
#include "bandpress/io/output_file.h"
#include "bandpress/job/study_file.h"

#include "job/workers.h"
#include "lab/match/profile.h"
#include "lab/match/sample.h"

namespace bandpress {

namespace {

constexpr Decibels kCeiling{-1.0};
/// The range of `output.loudness_lufs`. Anything quieter is silence, or the last steps of an encoding.
constexpr Decibels kQuietest{-69.0};
constexpr Decibels kLoudest{0.0};
/// The first trials are of the bands alone, which must keep the loudness. The others go through the limiter too.
constexpr int kBareTrials = 2;
constexpr int kTrials = 5;

bool isSilent(const Profile& profile) { return profile.loudness < kQuietest; }

/// The whole, changed as a part of it was from `before` to `after`.
Profile changedAlike(Profile whole, const Profile& before, const Profile& after) {
  const auto change = [](Decibels& level, Decibels from, Decibels to) { level = level + (to - from); };
  change(whole.loudness, before.loudness, after.loudness);
  for (std::size_t band = 0; band < whole.bands.size(); ++band)
    for (const auto level : kBandLevels)
      change(whole.bands[band].*level, before.bands[band].*level, after.bands[band].*level);
  return whole;
}

/// The ranges of the bands that are left alone, in words.
std::vector<std::string> rangesLeftAlone(const std::vector<BandProfile>& bands, const MatchFit& fit) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, end = 0; first < bands.size(); first = ++end) {
    while (end < bands.size() && fit.leavesAlone(end)) ++end;
    if (end == first) continue;
    const double low = bands[first].low.value;
    const double high = bands[end - 1].high.value;
    ranges.push_back(end == bands.size() ? fmt::format("above {:g} Hz", low)
                     : first == 0        ? fmt::format("below {:g} Hz", high)
                                         : fmt::format("from {:g} to {:g} Hz", low, high));
  }
  return ranges;
}

/// The distance between two profiles in the bands that are matched: the deviation of the differences in level, and the
/// mean difference in spread.
std::pair<double, double> distance(const Profile& a, const Profile& b, const MatchFit& fit) {
  double count = 0.0;
  double sum = 0.0;
  double squares = 0.0;
  double spread = 0.0;
  for (std::size_t band = 0; band < a.bands.size(); ++band) {
    if (fit.leavesAlone(band)) continue;
    const double difference = (a.bands[band].level - b.bands[band].level).value;
    count += 1.0;
    sum += difference;
    squares += difference * difference;
    spread += std::abs((a.bands[band].spread() - b.bands[band].spread()).value);
  }
  return {std::sqrt(std::abs(squares / count - std::pow(sum / count, 2.0))), spread / count};
}

Table tableOf(const Profile& input, const Profile& reference, const Profile& result, const MatchFit& fit) {
  const auto shown = [](double value) { return std::isfinite(value) ? roundedTo(100.0, value) : NAN; };
  Table table{{{"low_hz"}, {"high_hz"}, {"matched"}}};
  for (std::size_t band = 0; band < input.bands.size(); ++band)
    table.addRow({input.bands[band].low.value, input.bands[band].high.value, fit.leavesAlone(band) ? 0.0 : 1.0});
  for (const auto& [name, profile] : {std::pair{"input", &input}, {"reference", &reference}, {"result", &result}}) {
    Table::Column levels{fmt::format("{}_db", name)};
    Table::Column spreads{fmt::format("{}_spread_db", name)};
    for (const BandProfile& band : profile->bands) {
      levels.values.push_back(shown(band.level.value));
      spreads.values.push_back(band.empty ? NAN : shown(band.spread().value));
    }
    table.columns.insert(table.columns.end(), {levels, spreads});
    table.figures.emplace_back(fmt::format("{}_lufs", name), shown(profile->loudness.value));
    if (profile == &reference) continue;
    const auto [spectrum, spread] = distance(*profile, reference, fit);
    table.figures.emplace_back(fmt::format("{}_spectrum_off_db", name), shown(spectrum));
    table.figures.emplace_back(fmt::format("{}_spread_off_db", name), shown(spread));
  }
  return table;
}

class Matcher {
 public:
  Matcher(const std::filesystem::path& input, const std::vector<std::filesystem::path>& references, double amount,
          const Advance& advance)
      : path_{input},
        references_{references},
        amount_{amount},
        advance_{advance},
        file_{input, warnings_},
        format_{file_.info().format},
        bands_{matchFilterbank(format_.rate)},
        trialAudio_{mended(file_.recording(), "input", warnings_)},
        input_{study(trialAudio_, activity_)},
        before_{input_} {}

  Match find() {
    const Profile reference = studyReferences();
    if (isSilent(input_)) warnings_.add(path_.string() + ": is silent, so the preset changes nothing");
    MatchFit fit{input_, reference, amount_};
    if (isSilent(input_) || isSilent(reference) || amount_ == 0.0)
      return {presetOf({}, description(), "match"), tableOf(input_, reference, input_, fit), warnings_.list()};

    warnOfLimits(fit);
    if (const std::optional<Recording> sample = sampleOf(trialAudio_, file_.info().frames)) trySample(*sample);
    const double loudness = std::lerp(input_.loudness.value, reference.loudness.value, amount_);
    const OutputSettings output{.loudness = Decibels{roundedTo(10.0, std::min(loudness, kLoudest.value))},
                                .ceiling = kCeiling,
                                .limiter = LimiterType::Symmetric};
    for (int trial = 0; trial < kTrials && fit.matchesBands(); ++trial) {
      const bool limited = trial >= kBareTrials;
      Warnings unheard;  // the last run gives them again
      const Profile after = tryOut({{fit.processor(format_)}, limited ? output : OutputSettings{}}, unheard);
      fit.correctTone(before_, after, limited ? Decibels{} : before_.loudness - after.loudness);
      if (trial + 1 < kTrials) fit.correctDensity(before_, after);
    }
    // The result is that of the text, as `process` would read it.
    const Preset preset = presetOf({{fit.processor(format_)}, output}, description(), "match");
    const Profile after = tryOut(preset.settings, warnings_);
    return {preset, tableOf(input_, reference, changedAlike(input_, before_, after), fit), warnings_.list()};
  }

 private:
  Profile study(const Recording& audio, Activity& activity) const {
    Profile profile = profileOf(audio, bands_, orProcessors(0), activity);
    if (advance_) advance_(share());
    return profile;
  }

  [[nodiscard]] Profile studyReferences() {
    Profile profile;
    std::vector<Profile> sounding;
    for (const std::filesystem::path& path : references_) {
      Activity activity;
      profile =
          study(mended(InputFile{path, warnings_}.recording(), "reference " + path.string(), warnings_), activity);
      if (isSilent(profile))
        warnings_.add(path.string() + ": is silent, so nothing is learned from it");
      else
        sounding.push_back(profile);
    }
    return sounding.empty() ? profile : meanProfile(sounding);
  }

  void warnOfLimits(const MatchFit& fit) {
    if (!fit.matchesBands())
      return warnings_.add(
          "the input and the reference are too short, or have too few bands in common, so only loudness is matched");
    if (!fit.matchesDensity())
      warnings_.add("the input or the reference sounds for less than 2 s, so density is not matched");
    if (const std::vector<std::string> ranges = rangesLeftAlone(input_.bands, fit); !ranges.empty())
      warnings_.add(fmt::format("the input or the reference is empty {}, so those bands are left alone",
                                fmt::join(ranges, " and ")));
    if (fit.cappedBands() > 0)
      warnings_.add(
          fmt::format("the tones are far apart: {} of the bands would need more boost or cut than they may have",
                      fit.cappedBands()));
  }

  /// The trials run on the sample, unless it has missed most of what sounds.
  void trySample(const Recording& sample) {
    constexpr Seconds kLeastSounding{10.0};
    Activity activity;
    Profile profile = profileOf(sample, bands_, orProcessors(0), activity);
    if (profile.length < kLeastSounding) return;
    trialAudio_ = sample;
    activity_ = std::move(activity);
    before_ = std::move(profile);
  }

  /// The profile of the trial audio after the settings, which treat it as a part of the whole input.
  Profile tryOut(Settings settings, Warnings& warnings) {
    settings.chain.front().levels = {.offset = input_.loudness};
    if (settings.output.loudness)
      settings.output.loudness = *settings.output.loudness + (before_.loudness - input_.loudness);
    const std::unique_ptr<Spool> result = temporarySpool(format_.channels);
    run(Plan{settings, format_.rate, warnings}, trialAudio_, *result,
        {.threads = orProcessors(0), .spool = temporarySpool}, warnings);
    return study({format_, [&] { return result->replay(); }}, activity_);
  }

  [[nodiscard]] double share() const { return 1.0 / static_cast<double>(references_.size() + kTrials + 2); }

  [[nodiscard]] std::string description() const {
    const std::size_t others = references_.size() - 1;
    return fmt::format("Matches {} to {}{}{}", path_.filename().string(), references_.front().filename().string(),
                       others > 0 ? fmt::format(" and {} more", others) : "",
                       amount_ < 1.0 ? fmt::format(", by {:g} %", 100.0 * amount_) : "");
  }

  const std::filesystem::path& path_;
  const std::vector<std::filesystem::path>& references_;
  double amount_;
  const Advance& advance_;
  Warnings warnings_;
  InputFile file_;
  Format format_;
  FilterbankSettings bands_;
  Recording trialAudio_;  ///< the input, or a sample of a long one
  Activity activity_;     ///< of the trial audio
  Profile input_;
  Profile before_;  ///< of the trial audio
};

}  // namespace

Match matchPreset(const std::filesystem::path& input, const std::vector<std::filesystem::path>& references,
                  double amount, const Advance& advance) {
  if (references.empty()) throw SettingsError{"name a reference to match"};
  if (std::ranges::count(references, "-") + (input == "-" ? 1 : 0) > 1)
    throw SettingsError{"only one recording can be standard input"};
  return Matcher{input, references, within("--amount", amount, 0.0, 1.0), advance}.find();
}

}  // namespace bandpress
