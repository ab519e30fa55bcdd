#include "bandpress/dsp/fft.h"

#include <fftw3.h>
#include <mutex>

namespace bandpress {

namespace {

/// Only FFTW's execute functions are thread-safe.
std::mutex plannerMutex;

fftwf_complex* pairs(Row row) { return reinterpret_cast<fftwf_complex*>(row.data()); }

std::shared_ptr<fftwf_plan_s> makePlan(std::size_t size, int sign) {
  Buffer rows{2, 2 * size};
  // FFTW_MEASURE would take a second and choose differently from run to run, which changes the last bits.
  std::unique_lock lock{plannerMutex};
  fftwf_plan plan = fftwf_plan_dft_1d(static_cast<int>(size), pairs(rows[0]), pairs(rows[1]), sign, FFTW_ESTIMATE);
  lock.unlock();
  return {plan, [](fftwf_plan done) {
            const std::scoped_lock destroying{plannerMutex};
            fftwf_destroy_plan(done);
          }};
}

}  // namespace

Fft::Fft(std::size_t size)
    : size_{size}, forward_{makePlan(size, FFTW_FORWARD)}, inverse_{makePlan(size, FFTW_BACKWARD)} {}

std::size_t Fft::goodSize(std::size_t least) {
  // The estimated plans for large powers of two stride through the same cache sets: 16384 points take twice as
  // long as 16000.
  for (std::size_t size = 8000;; size *= 2) {
    if (size >= least) return size;
    if (size * 3 / 2 >= least) return size * 3 / 2;
  }
}

void Fft::forward(Row in, Row out) const { fftwf_execute_dft(forward_.get(), pairs(in), pairs(out)); }
void Fft::inverse(Row in, Row out) const { fftwf_execute_dft(inverse_.get(), pairs(in), pairs(out)); }

}  // namespace bandpress
