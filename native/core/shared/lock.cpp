#include "core/shared/lock.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "core/base/simd.h"

namespace cuckoo::shared {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

// Spinning this often takes some tens of microseconds, which is longer than most calls hold a lock.
constexpr int kSpins = 1500;
// A waiter starts to yield after this, which is long enough to copy a megabyte. A holder that takes
// longer may be waiting for our processor.
constexpr microseconds kYieldAfter{400};
// A short sleep can last 16 ms, as on Windows, so it is only for a holder that shows no sign of
// running.
constexpr milliseconds kSleepAfter{10};
constexpr microseconds kSleep{50};
// One pause counts for at most this much waiting. After a longer one we were held back ourselves,
// and so perhaps was the holder.
constexpr milliseconds kLongestPause{20};
// The highest rank (see takeInTurn), in microseconds. It outlasts a sleep, and is the most that
// others lose to a waiter that has died.
constexpr uint32_t kHighestRank = 50'000;
// Any wait ends after this, even for a lock that keeps changing hands among processes that do not
// take turns.
constexpr milliseconds kLongestWait{2000};

// A scheduler sets a thread of low priority aside for a multiple of the time that it has just run.
// Yielding this often, between calls, keeps that short even if it does happen under a lock.
constexpr microseconds kStarvedRun{200};
constexpr std::chrono::minutes kStarvedFor{10};

template <class Duration>
uint32_t rankOf(Duration waited) {
  const auto micros = std::chrono::duration_cast<microseconds>(waited).count();
  return static_cast<uint32_t>(std::min<int64_t>(micros, kHighestRank));
}

// The rank of the longest waiter. One above kHighestRank can only be damage, and is ignored.
uint32_t rankAhead(const ShardHead& head) {
  const uint32_t rank = head.longestWait.load(std::memory_order_relaxed);
  return rank <= kHighestRank ? rank : 0;
}

// Withdraws our rank. The other waiters write theirs again when they next look.
void leaveLine(ShardHead& head, uint32_t rank) {
  if (rankAhead(head) <= rank) head.longestWait.store(0, std::memory_order_relaxed);
}

}  // namespace

// A waiter's rank is how long it has waited, and the lock is left to the highest. One that never
// comes back is outranked in time, so nobody needs to know whether it is alive.
bool Locker::takeInTurn(ShardHead& head, uint64_t from, uint64_t mine, uint32_t rank) {
  if (rankAhead(head) > rank || !take(head, from, mine)) return false;
  leaveLine(head, rank);
  return true;
}

bool Locker::wait(ShardHead& head, uint64_t mine) const {
  Clock::time_point lookedAt = Clock::now();
  Clock::duration waited{};
  Clock::duration unchanged{};  // how long the lock has had the value `awaited`
  uint64_t awaited = head.lock.load(std::memory_order_relaxed);
  for (uint32_t rank = 0;;) {
    for (int spin = 0; spin < kSpins; ++spin) {
      if (head.lock.load(std::memory_order_relaxed) == 0 && takeInTurn(head, 0, mine, rank))
        return true;
      relax();
    }
    const Clock::time_point now = Clock::now();
    const auto pause = std::min<Clock::duration>(now - std::exchange(lookedAt, now), kLongestPause);
    const uint64_t holder = head.lock.load(std::memory_order_relaxed);
    unchanged = std::exchange(awaited, holder) == holder ? unchanged + pause : Clock::duration{};
    waited += pause;
    rank = rankOf(waited);

    const uint64_t id = holder & ((uint64_t{1} << kIdBits) - 1);
    // Only damage puts our own id there.
    const bool holderIsAlive = holder != 0 && id != id_ && liveness_.isAlive(id);
    if (!holderIsAlive && takeInTurn(head, holder, mine, rank)) return true;
    if (holderIsAlive && unchanged >= milliseconds(kStuckAfterMs))
      head.overdue.store(holder, std::memory_order_relaxed);
    if ((holderIsAlive && holder == head.overdue.load(std::memory_order_relaxed)) ||
        waited >= kLongestWait) {
      leaveLine(head, rank);
      return false;
    }
    if (rankAhead(head) < rank) head.longestWait.store(rank, std::memory_order_relaxed);

    if (unchanged >= kSleepAfter)
      std::this_thread::sleep_for(kSleep);
    else if (unchanged >= kYieldAfter || !holderIsAlive)
      std::this_thread::yield();
  }
}

void Locker::clearOverdue(ShardHead& head) {
  if (head.overdue.exchange(0, std::memory_order_relaxed) !=
      head.lock.load(std::memory_order_relaxed))
    return;
  starved_ = true;
  starvedAt_ = Clock::now();
}

void Locker::yieldNowAndThen() {
  if (Clock::now() - yieldedAt_ < kStarvedRun) return;
  std::this_thread::yield();
  yieldedAt_ = Clock::now();
  starved_ = yieldedAt_ - starvedAt_ < kStarvedFor;
}

}  // namespace cuckoo::shared
