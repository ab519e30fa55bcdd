#include "job/workers.h"

#include <sched.h>
#include <algorithm>

#include "bandpress/core/relay.h"

namespace bandpress {

std::size_t orProcessors(std::size_t count) {
  if (count > 0) return count;
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<std::size_t>(CPU_COUNT(&allowed)) : 1;
}

void inParallel(std::size_t workers, std::size_t count, const std::function<void(std::size_t)>& work) {
  if (count == 0) return;
  Relay::run(std::min(workers, count), [&](const Turn& turn) {
    const auto index = static_cast<std::size_t>(turn.index);
    if (index < count) work(index);
    return index < count;
  });
}

}  // namespace bandpress
