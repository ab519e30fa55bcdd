#pragma once

#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

namespace bandpress {

/// Audio could not be read, processed or written.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The settings are wrong, or wrong for this audio. The message has one problem on each line.
class SettingsError : public Error {
 public:
  using Error::Error;
};

/// What an exception means to a user.
std::string messageOf(const std::exception& error);

/// Returns the value, or throws SettingsError. `name` is the option or key, and `what` the kind of value.
double within(const std::string& name, double value, double least, double most, const char* what = "a number");

/// Collects what the user should know although the work went on. Threads may share one.
class Warnings {
 public:
  /// A message that is already there is not added again.
  void add(const std::string& message);
  void addAll(const std::vector<std::string>& messages);
  [[nodiscard]] std::vector<std::string> list() const;

 private:
  mutable std::mutex mutex_;
  std::vector<std::string> messages_;
};

}  // namespace bandpress
