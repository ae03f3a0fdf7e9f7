// A store with limits, deadlines and S3-FIFO eviction.
#pragma once

#include "core/cache/expired_runs.h"
#include "core/cache/ghost.h"
#include "core/cache/meta.h"
#include "core/store.h"

namespace cuckoo {

enum class Reason : uint8_t { Evict = 0, Expire = 1, Set = 2, Delete = 3 };

// Hears of each entry that leaves its place. It must not touch the cache.
class CacheListener {
 public:
  // With `keyStays`, only the value goes. If the call then throws, it has not gone after all.
  virtual void removing(const Entry& entry, Reason reason, bool keyStays) noexcept = 0;
  // The entry is about to go from this position to the back of the main queue, memory permitting.
  virtual void moving(const Field& key, unsigned queue, Sequence sequence) noexcept = 0;

 protected:
  ~CacheListener() = default;
};

// Zero stands for "none" throughout.
struct CacheLimits {
  uint32_t max = 0;
  uint64_t maxBytes = 0;
  double ttl = 0;
  bool updateAgeOnGet = false;

  [[nodiscard]] bool valid() const {
    return max <= kMaxEntries && maxBytes <= Meta::kMaxWeight && ttl >= 0 && std::isfinite(ttl) &&
           (max != 0 || maxBytes != 0 || ttl != 0);
  }
};

struct CacheCounters {
  uint64_t hits = 0;
  uint64_t misses = 0;
  uint64_t evictions = 0;
  uint64_t expirations = 0;
};

// New keys wait in a probation queue. Those used there, or evicted from it lately, go to the main
// queue, whose entries go round again for each use. So a scan passes through probation alone.
class Cache {
 public:
  // The record's header and padding, an index slot at average load, and the ghost's share.
  static constexpr uint64_t kEntryOverhead = 28;

  // Everything beside the entries that a snapshot must keep.
  struct State {
    CacheLimits limits;
    CacheCounters counters;
    Ghost ghost;
    unsigned sweepQueue = 0;
    Cursor sweep;  // where the search for expired entries goes on
  };

  // The clock, and who to tell of removals, for one call.
  struct Call {
    double now = 0;
    CacheListener* listener = nullptr;
  };

  Cache(Store store, State state) : store_(std::move(store)), state_(std::move(state)) {}

  [[nodiscard]] const Store& store() const { return store_; }
  // For reserving and for the snapshot reader, which calls admit() with each entry that it adds.
  Store& store() { return store_; }
  [[nodiscard]] const KeyHasher& hasher() const { return store_.hasher(); }
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] size_t bytes() const { return store_.bytes() + state_.ghost.bytes(); }
  [[nodiscard]] uint64_t charged() const { return charged_[0] + charged_[1]; }
  [[nodiscard]] uint32_t timedCount() const { return timed_; }

  // The key's unexpired entry. Only get counts as a use and removes an expired one.
  CUCKOO_INLINE Record get(const Key& key, Call call) noexcept {
    const Record record = store_.recordOf(key);
    if (record.found()) {
      Meta meta{*record.meta()};
      if (!meta.timed() || checkDeadline(record, call)) {
        if (meta.countUse()) *record.meta() = meta.flags;
        ++state_.counters.hits;
        return record;
      }
    }
    ++state_.counters.misses;
    return {};
  }
  [[nodiscard]] CUCKOO_INLINE Record peek(const Key& key, double now) const {
    const Record record = store_.recordOf(key);
    return record.found() && !Meta::read(record.meta()).expired(now) ? record : Record();
  }
  // As Store::next, but passes over expired entries.
  Ref nextUnexpired(unsigned queue, Cursor& cursor, double now) noexcept;

  // Starts all the loads that a set of this key will wait for, so that they overlap.
  CUCKOO_INLINE void prefetchForSet(Tag tag) const {
    for (const Tag wanted : {tag, likelyVictim_}) {
      store_.index().prefetchBuckets(wanted);
      state_.ghost.prefetchWords(wanted);
    }
  }
  // A `weight` above the value's own size is charged instead of it. False if the entry exceeds
  // the whole budget or its `ttl` is negative, in which case the key is now absent.
  bool set(const Key& key, const Field& value, double ttl, uint64_t weight, Call call);
  // Whether an unexpired entry was there.
  bool erase(const Key& key, Call call) noexcept;
  // Removes up to `limit` expired entries from `cursor` on. False at the end of the queue.
  bool purge(unsigned queue, Cursor& cursor, uint32_t limit, Call call) noexcept;
  void setLimits(const CacheLimits& limits, Call call) noexcept;
  void clear() noexcept;
  // As clear, but hands the entries over rather than free them.
  Cache take();

  void admit(const Entry& entry) { account(Meta::read(entry.meta.data), cost(entry), 1); }
  void resumeSweepAt(Sequence sequence) { state_.sweep.moveTo(sequence); }
  static uint64_t cost(const Entry& entry);

 private:
  bool checkDeadline(Record record, Call call) noexcept;
  void account(const Meta& meta, uint64_t cost, int sign);
  void remove(const Lookup& lookup, Reason reason, Call call) noexcept;
  void overwrite(const Lookup& lookup, const Entry& entry, Reason reason, Call call);
  bool expireNext(unsigned queue, Cursor& cursor, Call call, uint32_t& removed) noexcept;
  void sweep(Call call) noexcept;
  [[nodiscard]] bool overLimit() const;
  [[nodiscard]] bool probationIsFull() const;
  void guessNextVictim();
  Ref front(unsigned queue, const Field* spared) const;
  bool giveAnotherRound(const Lookup& lookup, const Meta& meta, Call call) noexcept;
  [[nodiscard]] Lookup sampleUnused(Tag tag, const Field* spared) const;
  Lookup chooseVictim(const Field* spared, Call call) noexcept;
  void evictOne(const Field* spared, Call call) noexcept;

  Store store_;
  State state_;
  std::array<uint64_t, kQueues> charged_{};
  std::array<uint32_t, kQueues> counts_{};
  uint32_t timed_ = 0;
  // These save time and decide nothing.
  std::array<ExpiredRuns, kQueues> expiredRuns_;
  unsigned lastVictimQueue_ = 0;
  Tag likelyVictim_ = 1;
};

}  // namespace cuckoo
