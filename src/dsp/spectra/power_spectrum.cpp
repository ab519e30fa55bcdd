#include "dsp/spectra/power_spectrum.h"

#include <array>
#include <numbers>

#include "bandpress/dsp/interleave.h"
#include "bandpress/dsp/rows.h"

namespace bandpress {

PowerSpectrum::PowerSpectrum(std::size_t size) : fft_{size}, window_{1, size} {
  const auto length = static_cast<double>(size);
  const double step = 2.0 * std::numbers::pi / length;
  // A Hann window's mean square is 3/8. Each bin but the first also stands for its mirror image.
  const double scale = std::sqrt(2.0 / 0.375) / length;
  for (std::size_t n = 0; n < size; ++n)
    window_[0][n] = static_cast<float>(scale * (0.5 - 0.5 * std::cos(step * static_cast<double>(n))));
}

void PowerSpectrum::measure(ConstRow signal, Buffer& workspace, Row power) const {
  multiplyRows(signal, window_[0], workspace[0]);
  fft_.forward(workspace[0], workspace[1]);
  const Block parts{workspace[0].data(), 2, bins(), bins()};
  deinterleave(workspace[1].data(), parts);
  foldRows(std::array<const float*, 2>{parts[0].data(), parts[1].data()}, {Fold::SumOfSquares}, power);
  power[0] /= 2.0F;
}

}  // namespace bandpress
