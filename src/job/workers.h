// How many threads a job may have, and how files are spread over them.
#pragma once

#include <cstddef>
#include <functional>

namespace bandpress {

/// The count; for 0, the processors that this program may use.
std::size_t orProcessors(std::size_t count);

/// Calls `work` with each index below `count`, on up to `workers` threads.
void inParallel(std::size_t workers, std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace bandpress
