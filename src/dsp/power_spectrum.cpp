#include "dsp/power_spectrum.h"

#include <numbers>

#include "bandpress/dsp/rows.h"

namespace bandpress {

PowerSpectrum::PowerSpectrum(std::size_t size) : half_{size / 2}, window_{1, size} {
  const auto length = static_cast<double>(size);
  const double step = 2.0 * std::numbers::pi / length;
  // A Hann window's mean square is 3/8. Each bin also stands for its mirror image, and measure() doubles it.
  const double scale = std::sqrt(2.0 / 0.375) / length / 2.0;
  for (std::size_t n = 0; n < size; ++n)
    window_[0][n] = static_cast<float>(scale * (0.5 - 0.5 * std::cos(step * static_cast<double>(n))));
  for (std::size_t k = 0; k <= size / 4; ++k) twiddles_.emplace_back(std::polar(1.0, -step * static_cast<double>(k)));
}

// The even and the odd samples go through one transform of half the size, as its real and imaginary parts.
void PowerSpectrum::measure(ConstRow signal, Buffer& workspace, Row power) const {
  multiplyRows(signal, window_[0], workspace[0]);
  half_.forward(workspace[0], workspace[1]);
  const ConstRow z = workspace[1];
  power[0] = 2.0F * (z[0] + z[1]) * (z[0] + z[1]);
  for (std::size_t k = 1, mirror = bins() - 1; k <= mirror; ++k, --mirror) {
    const float evenReal = z[2 * k] + z[2 * mirror];
    const float evenImaginary = z[2 * k + 1] - z[2 * mirror + 1];
    const float oddReal = z[2 * k + 1] + z[2 * mirror + 1];
    const float oddImaginary = z[2 * mirror] - z[2 * k];
    const float real = twiddles_[k].real() * oddReal - twiddles_[k].imag() * oddImaginary;
    const float imaginary = twiddles_[k].real() * oddImaginary + twiddles_[k].imag() * oddReal;
    power[k] = (evenReal + real) * (evenReal + real) + (evenImaginary + imaginary) * (evenImaginary + imaginary);
    power[mirror] = (evenReal - real) * (evenReal - real) + (evenImaginary - imaginary) * (evenImaginary - imaginary);
  }
}

}  // namespace bandpress
