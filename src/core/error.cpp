#include "bandpress/core/error.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace bandpress {

std::string messageOf(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) == nullptr) return error.what();
  return "not enough memory for this many channels and bands; use fewer threads or bands, or raise the memory limit";
}

double within(const std::string& name, double value, double least, double most, const char* what) {
  if (value >= least && value <= most) return value;
  const std::string range =
      std::isinf(most) ? fmt::format("of at least {:g}", least) : fmt::format("from {:g} to {:g}", least, most);
  throw SettingsError{fmt::format("{}: expected {} {}, found {:g}", name, what, range, value)};
}

void Warnings::add(const std::string& message) {
  const std::scoped_lock lock{mutex_};
  if (std::ranges::find(messages_, message) == messages_.end()) messages_.push_back(message);
}

void Warnings::addAll(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) add(message);
}

std::vector<std::string> Warnings::list() const {
  const std::scoped_lock lock{mutex_};
  return messages_;
}

}  // namespace bandpress
