// The lock of a shard: one word, which names its holder.
#pragma once

#include <atomic>
#include <vector>

#include "core/bytes.h"

namespace cuckoo::shared {

// Knows which attachments are alive. A stopped one is.
class Presence {
 public:
  [[nodiscard]] virtual bool isAlive(uint64_t id) const noexcept = 0;

 protected:
  ~Presence() = default;
};

// Takes locks for one attachment, one at a time.
class Locker {
 public:
  static constexpr unsigned kIdBits = 48;
  // Longer than a container that has used up its share of processor time is held back.
  static constexpr int kPatienceMs = 250;

  Locker(uint64_t id, const Presence& presence, uint32_t shards)
      : id_(id), presence_(presence), stuck_(shards) {}

  [[nodiscard]] uint64_t id() const { return id_; }
  [[nodiscard]] bool isAlive(uint64_t id) const { return id == id_ || presence_.isAlive(id); }

  // False if a live holder has kept it for too long. It is taken from a dead one.
  CUCKOO_INLINE bool acquire(std::atomic<uint64_t>& lock, uint32_t shard) {
    // The count above the id tells a holder that is stuck from one that has come again.
    const uint64_t mine = id_ | ++count_ << kIdBits;
    return take(lock, 0, mine) || wait(lock, mine, stuck_[shard]);
  }

  CUCKOO_INLINE static void release(std::atomic<uint64_t>& lock) {
    lock.store(0, std::memory_order_release);
  }

 private:
  CUCKOO_INLINE static bool take(std::atomic<uint64_t>& lock, uint64_t from, uint64_t mine) {
    return lock.compare_exchange_strong(from, mine, std::memory_order_acquire);
  }
  bool wait(std::atomic<uint64_t>& lock, uint64_t mine, uint64_t& stuck) const;

  uint64_t id_;
  uint64_t count_ = 0;
  const Presence& presence_;
  std::vector<uint64_t> stuck_;  // for each shard, a holder not worth waiting for again
};

}  // namespace cuckoo::shared
