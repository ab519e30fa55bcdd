#pragma once

#include <string>

#include "bandpress/engine/settings.h"

namespace bandpress {

/// A preset that reads back as these settings, laid out as one would write it: defaults are left out, what all bands
/// share stands in `dynamics`, and each band has one line. Decibels are rounded to thousandths.
std::string presetText(const Settings& settings, const std::string& description);

}  // namespace bandpress
