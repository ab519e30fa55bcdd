#pragma once

#include "bandpress/core/error.h"
#include "io/system/descriptor.h"

namespace bandpress {

/// libsndfile draws an Ogg stream's serial number from the clock. This replaces it with one that follows from the
/// audio, so that a run repeats to the byte while different files can still be chained.
void fixOggSerial(const Descriptor& file);

/// libsndfile silently stops where a file is cut off, and at the end of the first of several chained streams.
void warnOfUnreadOgg(const Descriptor& file, Warnings& warnings);

}  // namespace bandpress
