#pragma once

#include <array>
#include <map>
#include <string_view>

#include "bandpress/hearing/audiogram.h"

namespace bandpress {

enum class Rule { NalR, CamfitLinear, Camfit, Fig6 };
constexpr std::array<std::string_view, 4> kRuleNames{"nal-r", "camfit-linear", "camfit", "fig6"};

struct FittedBand {
  Hertz frequency;  ///< at which its gain is prescribed
  Hertz heardFrom;  ///< the range over which its level is measured
  Hertz heardTo;
};

/// Insertion gain against a band's input level in dB SPL: corners joined by lines, and constant beyond them.
struct Prescription {
  std::map<double, double> gainByLevel;

  [[nodiscard]] Decibels gainAt(Decibels level) const;
};

/// No gain is negative, and an ear without loss gets none.
Prescription prescribe(Rule rule, const Contour& ear, const FittedBand& band);

}  // namespace bandpress
