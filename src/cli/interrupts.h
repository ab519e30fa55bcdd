#pragma once

// How the program ends when a signal tells it to.

#include <functional>

namespace bandpress::cli {

/// From here on, a signal that ends the program first removes its unfinished files. A signal that was inherited as
/// ignored stays ignored. Call this before any thread starts.
void cleanUpOnSignals();

/// Sets what the program still has to say if a signal or an error ends it. It may be called on any thread.
void setLastWords(std::function<void()> say);
void sayLastWords();

}  // namespace bandpress::cli
