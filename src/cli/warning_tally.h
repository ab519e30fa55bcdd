#pragma once

// Gathers the warnings of a batch, so that a person reads each once, with a count.

#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace bandpress::cli {

/// Threads may share one.
class WarningTally {
 public:
  /// `files` are the input and what is made of it. Warnings are the same if they differ only in starting with these.
  void add(const std::string& warning, const std::vector<std::string>& files);
  /// Prints each warning once, in the order in which they first came, and forgets them.
  void print();

 private:
  struct Entry {
    std::size_t order = 0;
    std::size_t count = 0;
    std::string whole{};               ///< as its first file gave it
    std::vector<std::string> names{};  ///< of the first few files
  };

  std::mutex mutex_;
  std::map<std::string, Entry> entries_;
};

}  // namespace bandpress::cli
