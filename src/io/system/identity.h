// Tells whether two names or descriptors are one file, and which files the process has read.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>

namespace bandpress {

inline bool isSameFile(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

/// Until this is called, no reading is noted.
void startNotingReads();
void noteRead(int descriptor, const std::string& name);
/// Counts whether or not reading is noted.
void noteAsRead(const struct stat& file, const std::string& name);
/// The name under which the file was read, if it was.
std::optional<std::string> nameAsRead(const struct stat& file);

}  // namespace bandpress
