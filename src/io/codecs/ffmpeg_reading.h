// Reads, through the ffmpeg program, what our libraries cannot.
#pragma once

#include "io/containers/contents.h"

namespace bandpress {

/// Completes the contents by decoding a sound track, once, into a nameless temporary file. `track` is as in
/// InputChoice. Throws Error, with the message of `refusal` where ffmpeg is of no help.
void prepareThroughFfmpeg(InputFile::Contents& contents, std::size_t track, const UnknownCoding& refusal,
                          Warnings& warnings);

/// Throws SettingsError if the track is none of so many.
void checkTrack(const std::string& name, std::size_t track, std::size_t tracks);

}  // namespace bandpress
