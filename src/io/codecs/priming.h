// What FFmpeg's encoders put before the first sample, and what its Matroska muxer makes of that. Both change with its
// version.
#pragma once

#include <string>

#include "bandpress/core/units.h"

namespace bandpress {

struct Priming {
  Seconds lead{};        ///< by which the first packet starts before the first sample
  bool isStated = true;  ///< in the file; if not, a packet before time 0 moves all streams
  Seconds early{};       ///< by which the muxer misplaces the audio
};

/// Found by a trial, once for each encoder and rate. `name` is that of the file which it is for.
Priming primingInMatroska(std::string_view encoder, Hertz rate, const std::string& name);

}  // namespace bandpress
