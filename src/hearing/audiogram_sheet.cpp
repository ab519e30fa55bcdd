#include "hearing/audiogram_sheet.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <array>

#include "bandpress/core/error.h"
#include "bandpress/core/text.h"
#include "bandpress/io/sheet.h"

#include "core/amounts.h"

namespace bandpress {

namespace {

using Names = std::vector<std::string>;

/// The top of most audiometers' range.
constexpr double kNoResponseDb = 120.0;

constexpr const char* kFrequencyAdvice = "write a frequency from 20 to 20000 Hz, without a thousands separator";

enum class Side { Left, Right, Both };
constexpr std::array kSideNames{"left ear", "right ear", "both ears"};

bool hasWord(const std::string& name, const char* words) {
  return std::ranges::any_of(split(name, '_'), [&](const std::string& word) { return isOneOf(word, words); });
}

/// The ear that a name speaks of, as "Left ear (dB HL)" and "R" do.
Side sideOf(const std::string& name) {
  if (hasWord(name, "left")) return Side::Left;
  if (hasWord(name, "right")) return Side::Right;
  const std::string first = split(name, '_').front();
  return isOneOf(first, "l le") ? Side::Left : isOneOf(first, "r re") ? Side::Right : Side::Both;
}

bool isFrequencyName(const std::string& name) {
  const auto belongs = [](const std::string& word) {
    return isOneOf(word, "frequency frequencies freq freq. f in hz khz");
  };
  return std::ranges::all_of(split(name, '_'), belongs);
}

/// Hertz in one of the header's units.
double frequencyScale(const Names& names) {
  const auto saysKilohertz = [](const std::string& name) { return isFrequencyName(name) && hasWord(name, "khz"); };
  return std::ranges::any_of(names, saysKilohertz) ? 1000.0 : 1.0;
}

std::optional<double> frequencyIn(const std::string& cell, double scale) {
  const std::string text = replaced(replaced(cell, ",", "."), "_", " ");
  const std::optional<double> bare = parseNumber(text);
  const std::optional<double> hertz = bare ? *bare * scale : parseAmount(text, Unit::Hz);
  return hertz >= 20.0 && hertz <= 20000.0 ? hertz : std::nullopt;
}

/// A header of frequencies, such as "ear,250,500,1k". Thresholds are lower numbers.
bool isRowOfFrequencies(const Names& names) {
  const auto isTested = [scale = frequencyScale(names)](const std::string& name) {
    return frequencyIn(name, scale) >= 125.0;
  };
  return std::ranges::count_if(names, isTested) >= 2;
}

/// Collects thresholds cell by cell.
class AudiogramReader {
 public:
  explicit AudiogramReader(const std::filesystem::path& path)
      : sheet_{path,
               {[](const Names& names) { return std::ranges::count(names, "frequency_hz") > 0; },
                [](const Names& names) { return names.size() > 1 && std::ranges::any_of(names, isFrequencyName); },
                isRowOfFrequencies},
               "a column named frequency_hz or Hz, or with a row of frequencies"},
        names_{sheet_.names()},
        path_{path} {}

  Audiogram read() {
    warnings_.addAll(sheet_.warnings());
    isRowOfFrequencies(names_) ? readRowOfEachEar() : readRowOfEachFrequency();
    const auto has = [&](Side side) { return ears_.contains(side); };
    if (ears_.empty()) sheet_.refuse("there are no thresholds; add rows below the header");
    if (has(Side::Both) && ears_.size() > 1) sheet_.refuse("some rows name no ear; write left or right in each");
    Audiogram audiogram{path_.stem().string(), {}, {}, {}, {}, warnings_.list()};
    for (const auto& [side, ear] : ears_) {
      const std::string name = kSideNames.at(static_cast<std::size_t>(side));
      if (ear.all.byHertz.empty())
        sheet_.refuse("there are no thresholds for " + name + "; fill them in, or remove that ear");
      if (side != Side::Right || !has(Side::Left)) audiogram.left = ear.all;
      if (side != Side::Left || !has(Side::Right)) audiogram.right = ear.all;
      if (side != Side::Right) audiogram.measuredLeft = ear.measured;
      if (side != Side::Left) audiogram.measuredRight = ear.measured;
      const auto say = [&](const std::string& text) {
        audiogram.warnings.push_back(fmt::format("{}: {}: {}", path_.string(), name, text));
      };
      if (!ear.untested.empty())
        say(fmt::format("NA (not tested) at {:g} Hz; assuming what the neighbouring thresholds suggest",
                        fmt::join(ear.untested, ", ")));
      if (!ear.unheard.empty())
        say(fmt::format("NR (no response) at {:g} Hz; assuming {:g} dB HL", fmt::join(ear.unheard, ", "),
                        kNoResponseDb));
      if (side != Side::Both && ears_.size() == 1) say("no other ear is given; assuming that both are alike");
    }
    return audiogram;
  }

 private:
  struct EarCells {
    Contour all;
    Contour measured;
    std::vector<double> untested;
    std::vector<double> unheard;
  };

  void take(std::size_t row, std::size_t column, Side side, std::optional<double> hertz) {
    EarCells& ear = ears_[side];
    const std::string cell = sheet_.text(row, column);
    const std::string word = replaced(lowerCase(cell), ".", "");
    const bool untested = isOneOf(word, "na n/a #n/a nan nt dnt cnt - -- \u2013 \u2014");
    if (untested && hertz) ear.untested.push_back(*hertz);
    if (cell.empty() || untested) return;
    const bool unheard = isOneOf(word, "nr n/r") || word == "no response";
    const double threshold =
        unheard ? kNoResponseDb : parseAmount(replaced(cell, ",", "."), Unit::DbHl).value_or(HUGE_VAL);
    if (threshold < -20.0 || threshold > 130.0)
      sheet_.refuse(row,
                    fmt::format("{} is \"{:.40}\"; write a threshold from -20 to 130 dB HL, NA if it was not tested, "
                                "or NR if there was no response",
                                names_[column], cell));
    if (!hertz) sheet_.refuse(row, "the threshold has no frequency; fill it in");
    if (!ear.all.byHertz.emplace(*hertz, threshold).second)
      sheet_.refuse(row, fmt::format("{:g} Hz comes twice for one ear; keep one threshold", *hertz));
    if (unheard)
      ear.unheard.push_back(*hertz);
    else
      ear.measured.byHertz[*hertz] = threshold;
  }

  /// The first ear that any of the row's cells names.
  [[nodiscard]] Side sideOfRow(std::size_t row) const {
    for (std::size_t column = 0; column < names_.size(); ++column)
      if (const Side side = sideOf(Sheet::nameOf(sheet_.text(row, column))); side != Side::Both) return side;
    return Side::Both;
  }

  void readRowOfEachEar() {
    for (std::size_t column = 0; column < names_.size(); ++column) {
      const std::optional<double> hertz = frequencyIn(names_[column], frequencyScale(names_));
      const std::string& name = names_[column];
      if (!hertz && name.find_first_of("0123456789") == 0)
        sheet_.refuse(fmt::format("the header has \"{:.40}\"; {}", name, kFrequencyAdvice));
      for (std::size_t row = 0; row < sheet_.rows(); ++row) {
        if (hertz)
          take(row, column, sideOfRow(row), hertz);
        else if (parseAmount(sheet_.text(row, column), Unit::DbHl))
          warnings_.add(fmt::format("{}: column {} is left out, because \"{:.40}\" is no frequency", path_.string(),
                                    column + 1, name));
      }
    }
  }

  /// The columns that hold thresholds, each with its ear. `Both` leaves the ear to the row.
  [[nodiscard]] std::map<Side, std::size_t> thresholdColumns(std::size_t frequencies) const {
    std::map<Side, std::size_t> columns;
    const bool spelledOut =
        std::ranges::any_of(names_, [](const std::string& name) { return hasWord(name, "left right"); });
    std::vector<std::size_t> all;
    for (std::size_t column = 0; column < names_.size(); ++column) {
      const std::string& name = names_[column];
      if (column == frequencies || name.empty() ||
          (isOneOf(name, "ear side") && sheet_.rows() > 0 && sideOfRow(0) != Side::Both))
        continue;
      all.push_back(column);
      const Side side = spelledOut && !hasWord(name, "left right") ? Side::Both : sideOf(name);
      if (side != Side::Both && !columns.emplace(side, column).second)
        sheet_.refuse(
            fmt::format("two columns are for the {}; keep one", kSideNames.at(static_cast<std::size_t>(side))));
    }
    if (columns.size() < 2 && all.size() != 1)
      sheet_.refuse("beside the frequencies, give columns named left and right, or just one column of thresholds");
    if (columns.empty()) columns[Side::Both] = all.front();
    return columns;
  }

  void readRowOfEachFrequency() {
    const bool exact = std::ranges::count(names_, "frequency_hz") > 0;
    const std::string name = exact ? "frequency_hz" : *std::ranges::find_if(names_, isFrequencyName);
    const std::size_t frequencies = sheet_.column(name);
    const std::map<Side, std::size_t> columns = thresholdColumns(frequencies);
    for (std::size_t row = 0; row < sheet_.rows(); ++row) {
      const std::string cell = sheet_.text(row, frequencies);
      const std::optional<double> hertz = frequencyIn(cell, frequencyScale({name}));
      if (!hertz && !cell.empty())
        sheet_.refuse(row, fmt::format("{} is \"{:.40}\"; {}", name, cell, kFrequencyAdvice));
      for (const auto& [side, column] : columns) take(row, column, side == Side::Both ? sideOfRow(row) : side, hertz);
    }
  }

  Sheet sheet_;
  const Names& names_;
  std::filesystem::path path_;
  std::map<Side, EarCells> ears_;
  Warnings warnings_;
};

}  // namespace

Audiogram readAudiogram(const std::filesystem::path& path) { return AudiogramReader{path}.read(); }

}  // namespace bandpress
