// The lock of a shard: one word, which names its holder, and two hints that make waiting fair.
#pragma once

#include <atomic>
#include <chrono>

#include "core/shared/layout.h"

namespace cuckoo::shared {

// Knows which attachments are alive. A stopped one is.
class Liveness {
 public:
  [[nodiscard]] virtual bool isAlive(uint64_t id) const noexcept = 0;

 protected:
  ~Liveness() = default;
};

// Takes locks for one attachment, one at a time. Exclusion rests on the lock's word alone, so it
// holds beside a release that ignores the hints, and whatever they contain.
class Locker {
 public:
  static constexpr unsigned kIdBits = 48;
  // A holder that keeps a lock for this long counts as stuck. It is longer than a container is held
  // back after using up its share of processor time.
  static constexpr int kStuckAfterMs = 250;

  Locker(uint64_t id, const Liveness& liveness) : id_(id), liveness_(liveness) {}

  [[nodiscard]] uint64_t id() const { return id_; }
  [[nodiscard]] bool isAlive(uint64_t id) const { return id == id_ || liveness_.isAlive(id); }

  // Returns false if live holders have kept the lock for too long. A dead holder's lock is taken
  // over.
  CUCKOO_INLINE bool acquire(ShardHead& head) {
    if (starved_) yieldNowAndThen();
    // The lock's word has our id and a count of our turns. By the count a waiter tells a holder
    // that is stuck from one that has let go and taken the lock again.
    const uint64_t mine = id_ | ++count_ << kIdBits;
    return (head.longestWait.load(std::memory_order_relaxed) == 0 && take(head, 0, mine)) ||
           wait(head, mine);
  }

  CUCKOO_INLINE void release(ShardHead& head) {
    if (head.overdue.load(std::memory_order_relaxed) != 0) clearOverdue(head);
    head.lock.store(0, std::memory_order_release);
  }

 private:
  using Clock = std::chrono::steady_clock;

  CUCKOO_INLINE static bool take(ShardHead& head, uint64_t from, uint64_t mine) {
    return head.lock.compare_exchange_strong(from, mine, std::memory_order_acquire);
  }
  static bool takeInTurn(ShardHead& head, uint64_t from, uint64_t mine, uint32_t rank);
  bool wait(ShardHead& head, uint64_t mine) const;
  void clearOverdue(ShardHead& head);
  void yieldNowAndThen();

  uint64_t id_;
  uint64_t count_ = 0;
  const Liveness& liveness_;
  // Whether this thread has lately lost its processor for so long that others gave up on its lock.
  bool starved_ = false;
  Clock::time_point starvedAt_;
  Clock::time_point yieldedAt_;
};

}  // namespace cuckoo::shared
