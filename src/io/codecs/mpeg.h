#pragma once

#include "io/containers/contents.h"

namespace bandpress {

// MP3 and MP2 go to libmpg123 directly. libsndfile uses the same decoder, but stops at its guess of the length, which
// silently loses the end of joined files and of variable-rate files without a Xing header.

/// Completes the contents of a file whose audio is MPEG frames. Throws UnknownCoding if none can be decoded.
void prepareMpeg(InputFile::Contents& contents, ByteRange audio, Warnings& warnings);

}  // namespace bandpress
