#pragma once

#include <filesystem>

#include "bandpress/core/error.h"
#include "bandpress/core/stream.h"
#include "bandpress/core/table.h"
#include "bandpress/dynamics/settings.h"

namespace bandpress {

/// A compressor as its effect on a level in dB: a static curve, from which the gain's distance decays exponentially,
/// with the attack time while the gain falls and the release time while it rises.
struct EnvelopeModel {
  Decibels knee{-20.0};
  double ratioBelow = 1.0;
  double ratioAbove = 3.0;
  Decibels makeup{};
  Seconds attack = milliseconds(10.0);
  Seconds release = milliseconds(100.0);

  [[nodiscard]] Decibels staticGain(Decibels level) const;
  /// The gain after a level has lasted for some time.
  [[nodiscard]] Decibels gainAfter(Seconds time, Decibels level, Decibels gainBefore) const;
};

// Each prediction has the columns time_s, input_db, gain_db and output_db.

/// The level has always been `from`, and is `to` from time 0. A tenth of `length` before the step is included.
Table predictStep(const EnvelopeModel& model, Decibels from, Decibels to, Seconds length, Seconds interval);

/// For a CSV file with the columns time_s and level_db. Each level lasts until the next row; the first has always been.
Table predictLevels(const EnvelopeModel& model, const std::filesystem::path& path, Warnings& warnings);
Table predictLevels(const EnvelopeModel& model, const std::filesystem::path& path);

/// For the loudest channel of a recording that follows silence.
Table predictAudio(const EnvelopeModel& model, const Recording& audio, const DetectorSettings& detector,
                   Seconds interval);

}  // namespace bandpress
