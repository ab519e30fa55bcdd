#include "engine/output/bed.h"

#include "bandpress/dsp/rows.h"

namespace bandpress {

namespace {

std::size_t centredWindow(Seconds reach, Hertz rate) { return 2 * framesIn(reach, rate) + 1; }

}  // namespace

Bed::Bed(const Reaches& reaches, Hertz rate)
    : widen_{SlidingWindow::Kind::Maximum, centredWindow(reaches.widening, rate)},
      narrow_{SlidingWindow::Kind::Maximum, centredWindow(reaches.narrowing, rate),
              static_cast<float>(kDeepestLimit.value)},
      mean_{SlidingWindow::Kind::Mean, centredWindow(reaches.smoothing, rate)} {}

void Bed::process(Row row) {
  const auto turnOver = [&] { scaleRow(row, -1.0F, static_cast<float>(kDeepestLimit.value), row); };
  widen_.process(row);
  turnOver();  // so that a maximum takes the minimum
  narrow_.process(row);
  turnOver();
  mean_.process(row);
}

}  // namespace bandpress
