#pragma once

#include <cstddef>

#include "bandpress/core/units.h"

namespace bandpress {

// What the program accepts. docs/files.md lists these for users.
constexpr std::size_t kMaxChannels = 1024;
constexpr Hertz kMinRate{1000.0};
constexpr Hertz kMaxRate{768000.0};
constexpr std::size_t kMaxCrossoverBands = 32;
constexpr std::size_t kMaxFirOrder = std::size_t{1} << 20U;
constexpr std::size_t kMaxChainLength = 16;
constexpr std::size_t kMaxWorkingBytes = std::size_t{4} << 30U;
constexpr std::size_t kMaxWavChunks = 65536;

/// Larger samples are damage. Float files that were scaled like 16-bit integers still fit.
constexpr float kMaxSample = 65536.0F;

}  // namespace bandpress
