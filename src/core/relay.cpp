#include "bandpress/core/relay.h"

#include <exception>
#include <system_error>
#include <thread>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace bandpress {

namespace {

/// Unwinds a worker after another has failed.
struct Abandoned : std::exception {};

/// Decaying filters reach denormal numbers, on which processors are many times slower.
class FlushDenormals {
 public:
  FlushDenormals() { write(saved_ | kFlags); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { write(saved_); }

 private:
#if defined(__SSE2__)
  static constexpr unsigned kFlags = 0x8040;  // flush to zero, denormals are zero
  static unsigned read() { return _mm_getcsr(); }
  static void write(unsigned flags) { _mm_setcsr(flags); }
#elif defined(__aarch64__) && !defined(__clang__)
  static constexpr unsigned kFlags = 1U << 24U;
  static unsigned read() { return __builtin_aarch64_get_fpcr(); }
  static void write(unsigned flags) { __builtin_aarch64_set_fpcr(flags); }
#else
  static constexpr unsigned kFlags = 0;
  static unsigned read() { return 0; }
  static void write(unsigned /*flags*/) {}
#endif
  unsigned saved_ = read();
};

}  // namespace

void Relay::run(std::size_t workers, const std::function<bool(const Turn&)>& carry) {
  Relay relay;
  std::atomic<std::int64_t> next{0};
  std::exception_ptr failure;
  const auto work = [&](std::size_t worker) {
    const FlushDenormals flush;
    try {
      while (!relay.failed_ && carry({relay, next++, worker})) {
      }
    } catch (...) {
      if (!relay.failed_.exchange(true)) failure = std::current_exception();
      relay.wake();
    }
  };
  {
    std::vector<std::jthread> helpers;
    helpers.reserve(workers);
    try {
      for (std::size_t worker = 1; worker < workers; ++worker) helpers.emplace_back(work, worker);
    } catch (const std::system_error&) {
      // The system allows no more threads. Those that did start share all the blocks.
    }
    work(0);
  }
  if (failure) std::rethrow_exception(failure);
}

void Relay::await(const std::atomic<std::int64_t>& counter, std::int64_t wanted) {
  // Most waits are over sooner than a sleeping thread could be woken.
  constexpr int kTriesBeforeSleeping = 400;
  for (int tries = 0; tries < kTriesBeforeSleeping; ++tries) {
    if (counter == wanted) return;
    std::this_thread::yield();
  }
  std::unique_lock lock{mutex_};
  ++sleepers_;
  changed_.wait(lock, [&] { return counter == wanted || failed_; });
  --sleepers_;
  if (counter != wanted) throw Abandoned{};
}

void Relay::wake() {
  if (sleepers_ == 0) return;
  const std::scoped_lock lock{mutex_};
  changed_.notify_all();
}

Scratch::Scratch(std::size_t rows, const Pace& pace) {
  for (std::size_t worker = 0; worker < pace.workers; ++worker) buffers_.emplace_back(rows, pace.blockFrames);
}

}  // namespace bandpress
