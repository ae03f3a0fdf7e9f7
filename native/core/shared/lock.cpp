#include "core/shared/lock.h"

#include <algorithm>
#include <chrono>
#include <thread>

#include "core/simd.h"

namespace cuckoo::shared {
namespace {

using Clock = std::chrono::steady_clock;

// Some tens of microseconds. A holder that takes longer has most likely lost its processor.
constexpr int kSpins = 1500;
constexpr std::chrono::microseconds kNap{50};
// After a longer nap than this we were held back ourselves, and so perhaps was the holder.
constexpr Clock::duration kLongestNap = std::chrono::milliseconds(20);

}  // namespace

bool Locker::wait(std::atomic<uint64_t>& lock, uint64_t mine, uint64_t& stuck) const {
  for (int spin = 0; spin < kSpins; ++spin) {
    relax();
    if (lock.load(std::memory_order_relaxed) == 0 && take(lock, 0, mine)) return true;
  }
  uint64_t awaited = 0;
  Clock::duration waited{};
  for (;;) {
    const uint64_t holder = lock.load(std::memory_order_relaxed);
    const uint64_t id = holder & ((uint64_t{1} << kIdBits) - 1);
    // Only damage puts our own id there.
    if (holder == 0 || id == id_ || !presence_.isAlive(id)) {
      if (take(lock, holder, mine)) return true;
      continue;
    }
    if (holder != awaited) waited = {};
    awaited = holder;
    if (waited >= std::chrono::milliseconds(kPatienceMs)) stuck = holder;
    if (holder == stuck) return false;
    const Clock::time_point before = Clock::now();
    std::this_thread::sleep_for(kNap);
    waited += std::min(Clock::now() - before, kLongestNap);
  }
}

}  // namespace cuckoo::shared
