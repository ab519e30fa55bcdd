#pragma once

#include "bandpress/core/buffer.h"

namespace bandpress {

// Between rows and frames that hold one sample of each row, for any number of frames.
void interleave(ConstBlock rows, float* frames);
void deinterleave(const float* frames, Block rows);

}  // namespace bandpress
