#pragma once

#include <cstdint>

#include "bandpress/core/buffer.h"

namespace bandpress {

// Between floats and little-endian integers. Full scale is 2^(bits - 1) in both directions, so a round trip is
// exact up to 24 bits. Rows hold whole vectors; a byte array needs room for four bytes for each sample.

/// Signed samples of 2, 3 or 4 bytes.
void unpackPcm(const std::uint8_t* bytes, std::size_t width, Row out);
/// Keeps the top `width` bytes (2, 3 or 4) of each sample.
void packPcm(std::span<const std::int32_t> samples, std::size_t width, std::uint8_t* bytes);

/// Errors of arithmetic carry a sample at full scale this much further. That is no clipping.
constexpr float kFullScaleError = 1e-6F;

enum class Noise { None, Tpdf, TpdfExceptInSilence };

struct Quantizing {
  int bits;
  Noise noise;
  /// The place of the row's first sample in the file. The dither is a function of that alone.
  std::uint64_t position;
};

/// Dithers, rounds and clamps to the top bits of `out`. Returns the number of samples that were past full scale.
std::size_t quantize(ConstRow in, Quantizing how, std::int32_t* out);

}  // namespace bandpress
