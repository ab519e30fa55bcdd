#pragma once

#include "io/contents.h"
#include "io/wav_format.h"

namespace bandpress {

// These complete the contents of a file that libsndfile decodes.
void prepareCompressedWav(InputFile::Contents& contents, const Riff& riff, const WavFormat& wav, Warnings& warnings);
void prepareOtherType(InputFile::Contents& contents, Warnings& warnings);

}  // namespace bandpress
