#include "cli/heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <cstdlib>
#include <memory>

namespace bandpress::cli {

void prepareHeap() {
#ifdef __GLIBC__
  // One heap that is kept: a file's buffers serve the next file on any thread, and are not faulted in again.
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);

  // Its start asks for huge pages, which also spare the TLB. Only what is used takes memory, and a refusal is harmless.
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  std::size_t size = 32 * kHugePage;
  void* const space = std::malloc(size);
  if (void* start = space; space != nullptr && std::align(kHugePage, kHugePage, start, size) != nullptr)
    madvise(start, size, MADV_HUGEPAGE);
  std::free(space);
#endif
}

}  // namespace bandpress::cli
