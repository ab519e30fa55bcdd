#pragma once

// How the program ends when a signal tells it to.

namespace bandpress::cli {

/// From here on, a signal that ends the program first removes its unfinished files. A signal that was inherited as
/// ignored stays ignored. Call this before any thread starts.
void cleanUpOnSignals();

}  // namespace bandpress::cli
