#pragma once

// Shows that the crests between samples stay below a level where a CrestBound cannot, as in noise. It takes a third of
// the work of finding them: the audio at twice its rate, and the most that a curve can bulge between those samples.

#include <vector>

#include "bandpress/dsp/convolver.h"

namespace bandpress {

class CrestScreen {
 public:
  /// The filters have one length and come in pairs: a reconstruction at each sample, and half a sample later.
  CrestScreen(const std::vector<Taps>& filters, std::size_t hop, std::size_t workers);

  /// True only if every crest of a hop is below `level`. `window` is what a FirSet of those filters gets for that hop.
  [[nodiscard]] bool staysBelow(const Turn& turn, float level, ConstRow window);

 private:
  FirSet filters_;
  Scratch rows_;
  std::vector<FirSet::Workspace> workspaces_;
};

}  // namespace bandpress
