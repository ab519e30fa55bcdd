#pragma once

// The steps of Douglas-Rachford splitting for the masking limiter. All rows hold whole vectors, and rows of bands hold
// whole vectors of (real, imaginary) pairs.
//
// Each step adds `relax` times the row `exchange` to its state, and takes the nearest allowed point p. It leaves the
// reflection 2p - state in `exchange`, and its own share of the next state in `state`.

#include "bandpress/core/buffer.h"

namespace bandpress {

/// The sum over the rows of the squared magnitude of each pair.
void powerOfPairs(ConstBlock pairs, Row power);

/// Each block has a row of bands for each channel.
struct BandSplitting {
  ConstBlock music;
  ConstRow weights;  ///< for each pair
  Block state;
  Block exchange;
};

/// p = music x weight x (the inner product of music and state, over the channels): one complex gain for all channels.
/// The last step leaves p itself in `exchange`. The state's share is state + relax x (p - state).
void stepAlongMusic(const BandSplitting& rows, float relax, bool isLast);

/// p = the state, clipped at 1. The state's share is state - relax x p.
void stepByClipping(Row state, Row exchange, float relax);

/// The spectra that the two steps ask for meet half way. `clipped` is the transform of a whole signal, and is to be
/// scaled. It becomes what the bands must add to theirs, and `hidden`, an error alone, the whole signal agreed on.
void meetHalfWay(ConstRow music, Row clipped, float scale, Row hidden);

}  // namespace bandpress
