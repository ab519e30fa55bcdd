// Reads, through the ffmpeg program, what our libraries cannot.
#pragma once

#include "io/containers/contents.h"

namespace bandpress {

/// Completes the contents by decoding the whole file, once, into a nameless temporary one. Throws Error, with the
/// message of `refusal` where ffmpeg is of no help.
void prepareThroughFfmpeg(InputFile::Contents& contents, const UnknownCoding& refusal, Warnings& warnings);

}  // namespace bandpress
