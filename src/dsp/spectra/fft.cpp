#include "bandpress/dsp/fft.h"

#include <fftw3.h>
#include <mutex>

#include "dsp/spectra/real_fft.h"

namespace bandpress {

namespace {

/// Only FFTW's execute functions are thread-safe.
std::mutex plannerMutex;

fftwf_complex* pairs(Row row) { return reinterpret_cast<fftwf_complex*>(row.data()); }

/// FFTW_MEASURE would take a second and choose differently from run to run, which changes the last bits.
constexpr unsigned kPlanning = FFTW_ESTIMATE;

/// `planner` gets two rows of this many floats.
template <class Planner>
std::shared_ptr<fftwf_plan_s> makePlan(std::size_t floats, const Planner& planner) {
  Buffer rows{2, floats};
  std::unique_lock lock{plannerMutex};
  fftwf_plan plan = planner(rows[0], rows[1]);
  lock.unlock();
  return {plan, [](fftwf_plan done) {
            const std::scoped_lock destroying{plannerMutex};
            fftwf_destroy_plan(done);
          }};
}

std::shared_ptr<fftwf_plan_s> complexPlan(std::size_t size, int sign) {
  return makePlan(2 * size, [&](Row in, Row out) {
    return fftwf_plan_dft_1d(static_cast<int>(size), pairs(in), pairs(out), sign, kPlanning);
  });
}

std::shared_ptr<fftwf_plan_s> realPlan(std::size_t size) {
  return makePlan(size + 2, [&](Row in, Row out) {
    return fftwf_plan_dft_r2c_1d(static_cast<int>(size), in.data(), pairs(out), kPlanning | FFTW_PRESERVE_INPUT);
  });
}

}  // namespace

Fft::Fft(std::size_t size)
    : size_{size}, forward_{complexPlan(size, FFTW_FORWARD)}, inverse_{complexPlan(size, FFTW_BACKWARD)} {}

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

RealFft::RealFft(std::size_t size, Ways ways) : size_{size}, forward_{realPlan(size)} {
  if (ways == Ways::Both)
    inverse_ = makePlan(size + 2, [&](Row in, Row out) {
      return fftwf_plan_dft_c2r_1d(static_cast<int>(size), pairs(in), out.data(), kPlanning);
    });
}

void RealFft::inverse(Row in, Row out) const { fftwf_execute_dft_c2r(inverse_.get(), pairs(in), out.data()); }

void RealFft::forward(ConstRow in, Row out) const {
  fftwf_execute_dft_r2c(forward_.get(), const_cast<float*>(in.data()), pairs(out));
}

}  // namespace bandpress
