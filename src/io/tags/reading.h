// Gathers the metadata of any file that can be read.
#pragma once

#include "io/containers/contents.h"
#include "io/tags/metadata.h"

namespace bandpress {

/// Its markers are in frames of the file.
Metadata readMetadata(const InputFile::Contents& contents);

/// Only the comments and pictures of FLAC and Ogg, and the chapters among those comments.
Metadata readXiphTags(const InputFile::Contents& contents);

/// Only the ID3 and APE tags that stand before and after a file's stream.
Metadata readOuterTags(const InputFile::Contents& contents);

}  // namespace bandpress
