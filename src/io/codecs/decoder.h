#pragma once

#include "io/containers/contents.h"
#include "io/containers/wav_format.h"

namespace bandpress {

/// What any decoder says when it stops short. `promised` is 0 where the file gives no length.
std::string describeShortfall(FrameCount decoded, FrameCount promised);

// These complete the contents of a file that libsndfile decodes, or throw UnknownCoding.
void prepareCompressedWav(InputFile::Contents& contents, const Riff& riff, const WavFormat& wav, Warnings& warnings);
void prepareOtherType(InputFile::Contents& contents, Warnings& warnings);

}  // namespace bandpress
