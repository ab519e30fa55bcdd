#pragma once

namespace bandpress::cli {

/// Tunes the C library's allocator for runs that each take tens of megabytes at once. On a short file, page faults
/// would otherwise cost more than the processing.
void prepareHeap();

}  // namespace bandpress::cli
