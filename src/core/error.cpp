#include "bandpress/core/error.h"

#include <algorithm>

namespace bandpress {

void Warnings::add(const std::string& message) {
  const std::scoped_lock lock{mutex_};
  if (std::ranges::find(messages_, message) == messages_.end()) messages_.push_back(message);
}

std::vector<std::string> Warnings::list() const {
  const std::scoped_lock lock{mutex_};
  return messages_;
}

}  // namespace bandpress
