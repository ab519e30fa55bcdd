#pragma once

#include "filterbank/erb_frame.h"

namespace bandpress {

/// How much error the music can hide in each band and moment.
class Mask {
 public:
  explicit Mask(const ErbFrame& frame);

  /// Turns the power of each pair of the frame's bands into the weights of stepAlongMusic().
  void weigh(Row power);

 private:
  void findIn(const ErbFrame::Band& band, ConstRow power, Row mask);

  const ErbFrame& frame_;
  Buffer mask_;
  Buffer work_;
  Buffer totals_;
  std::vector<double> sums_;
};

}  // namespace bandpress
