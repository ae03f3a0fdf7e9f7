// A store with limits, deadlines and a policy of eviction.
#pragma once

#include "core/cache/adaptive.h"
#include "core/cache/config.h"
#include "core/cache/expired_runs.h"
#include "core/cache/ghost.h"
#include "core/store/store.h"

namespace cuckoo {

enum class Reason : uint8_t { Evict = 0, Expire = 1, Set = 2, Delete = 3 };

// Hears of each entry that leaves its place. It must not touch the cache.
class CacheListener {
 public:
  // With `keyStays`, only the value goes. If the call then throws, it has not gone after all.
  virtual void removing(const Entry& entry, Reason reason, bool keyStays) noexcept = 0;
  [[nodiscard]] virtual bool wantsMoves() const noexcept = 0;
  // The entry is about to go from this position to the back of the main queue, memory permitting.
  virtual void moving(const Field& key, unsigned queue, Sequence sequence) noexcept = 0;

 protected:
  ~CacheListener() = default;
};

struct CacheCounters {
  uint64_t hits = 0;
  uint64_t misses = 0;
  uint64_t evictions = 0;
  uint64_t expirations = 0;
};

// Under S3-FIFO and the adaptive policy, new keys wait in a probation queue. Those that are used
// there, or were evicted lately, go to the main queue. There each use gives an entry a second
// chance: at the front it moves to the back, rather than being evicted. So a scan passes through
// probation alone. Under LRU each use moves the entry to the back of the main queue, and probation
// holds only what another policy left there.
class Cache {
 public:
  // What an entry is charged beyond its key, value and meta. It covers the record's header and
  // padding, an index slot at average load, and the policy's history.
  static constexpr uint64_t kEntryOverhead = 28;

  // A search of one queue for expired entries.
  struct Purge {
    unsigned queue = 0;
    Cursor cursor;
    double earliest = HUGE_VAL;  // the earliest deadline that it has passed and kept
  };

  // Everything beside the entries that a snapshot must keep.
  struct State {
    CacheConfig config;
    CacheCounters counters;
    Ghost ghost;        // used only under S3-FIFO
    Adaptive adaptive;  // used only under the adaptive policy
    Purge sweep;        // the search that each write takes a few steps of
  };

  // The clock, and who to tell of removals and moves, for one call.
  struct Context {
    double now = 0;
    CacheListener* listener = nullptr;
  };

  // What a set gives beside the key and the value.
  struct WriteOptions {
    double ttl = 0;  // 0 for none; negative if already expired
    double start = 0;
    // The size that the user has given, or 0. Under maxBytes it counts only if it is above the
    // value's own.
    uint64_t weight = 0;
    bool keepsDeadline = false;  // keep the deadline of the key's old entry, if it has one
  };

  struct Found {
    Record record;
    bool expired = false;  // the record is missing because the entry has expired
  };

  Cache(Store store, State state) : store_(std::move(store)), state_(std::move(state)) {
    tuneStore();
  }

  [[nodiscard]] const Store& store() const { return store_; }
  // For reserving and for the snapshot reader, which calls admit() with each entry that it adds.
  Store& store() { return store_; }
  [[nodiscard]] const KeyHasher& hasher() const { return store_.hasher(); }
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] const CacheConfig& config() const { return state_.config; }
  [[nodiscard]] size_t bytes() const {
    return store_.bytes() + state_.ghost.bytes() + state_.adaptive.lines.size();
  }
  [[nodiscard]] uint64_t charged() const { return totals_[0].bytes + totals_[1].bytes; }
  // What the budget limits.
  [[nodiscard]] uint64_t totalSize() const { return sizeOf(totals_[0]) + sizeOf(totals_[1]); }
  [[nodiscard]] uint32_t timedCount() const { return timed_; }
  // The writes that were too large to store. No snapshot keeps this count.
  [[nodiscard]] uint64_t oversized() const { return oversized_; }

  // The key's unexpired entry. Only get counts as a use. With `renews`, its TTL starts again.
  CUCKOO_INLINE Found get(const Key& key, bool renews, Context context) noexcept {
    const auto [place, record] = store_.located(key);
    if (!record.found()) {
      ++state_.counters.misses;
      state_.adaptive.noteMiss(key.tag, store_.size());
      return {};
    }
    Meta meta{*record.meta()};
    if (meta.timed() && !checkDeadline(place.ref, renews, context.now)) {
      ++state_.counters.misses;
      return {{}, true};
    }
    ++state_.counters.hits;
    if (config().policy == Policy::Lru) return {makeNewest({key.tag, place}, context)};
    if (meta.countUse()) *store_.editMeta(place.ref) = meta.flags;
    return {record};
  }
  CUCKOO_INLINE Record peek(const Key& key, bool renews, double now) noexcept {
    const auto [place, record] = store_.located(key);
    if (!record.found() || !Meta{*record.meta()}.timed()) return record;
    return checkDeadline(place.ref, renews, now) ? record : Record();
  }
  // For a hit whose value has proved to be of no use.
  void recountHitAsMiss() noexcept {
    --state_.counters.hits;
    ++state_.counters.misses;
  }
  // As Store::next, but passes over expired entries.
  Ref nextUnexpired(unsigned queue, Cursor& cursor, double now) noexcept;

  // Prefetches all that a set of this key will read, for it and for the entry that it will probably
  // evict.
  CUCKOO_INLINE void prefetchForSet(Tag tag) const {
    for (const Tag wanted : {tag, likelyVictim_}) {
      store_.index().prefetchBuckets(wanted);
      state_.ghost.prefetchWords(wanted);
      state_.adaptive.prefetchLine(wanted);
    }
  }
  // False if the entry is too large or its `ttl` is negative, in which case the key is now absent.
  bool set(const Key& key, const Field& value, const WriteOptions& options, Context context);
  // Removes the key, and returns whether it had an unexpired entry.
  bool erase(const Key& key, Context context) noexcept;
  // Removes expired entries, with about as much work as looking at `effort` entries. Returns false
  // at the end of the queue.
  bool purge(Purge& purge, int effort, Context context) noexcept;
  // Takes new options, and evicts what no longer fits.
  void configure(const CacheConfig& config, Context context) noexcept;
  // The grace is for how long past its deadline the sweep of each write leaves an entry, so that it
  // can still be served stale. No snapshot keeps it.
  void setGrace(double grace) { grace_ = grace; }
  void clear() noexcept;
  // As clear, but hands the entries over rather than free them.
  Cache take();
  // For filling a new cache. Takes another's entry, whose key is absent, with its deadline, its
  // queue and its uses, and evicts by the policy if that does not fit. It leaves out one that a
  // sweep would remove, or that its codecs cannot have made. The counts stay at 0.
  void inherit(const Entry& old, Tag tag, const CacheConfig& oldConfig, double now);

  // Counts an entry that is already in the store.
  void admit(const Entry& entry) { account(Meta::read(entry.meta.data), cost(entry), 1); }
  void resumeSweepAt(Sequence sequence) { state_.sweep.cursor.moveTo(sequence); }
  [[nodiscard]] bool overBudget() const {
    return config().budget() != 0 && totalSize() > config().budget();
  }

 private:
  // What a queue holds.
  struct QueueTotals {
    uint64_t bytes = 0;
    uint64_t weight = 0;
    uint32_t count = 0;
  };

  void tuneStore() {
    store_.expectRequeues(config().policy == Policy::Lru);
    store_.setBudget(config().maxBytes);
  }
  static uint64_t cost(const Entry& entry);
  [[nodiscard]] uint64_t sizeOf(const QueueTotals& totals) const {
    return config().usesCustomSizes() ? totals.weight : totals.bytes;
  }
  [[nodiscard]] bool isTooLarge(const Entry& entry, const Meta& meta) const;
  Bytes writeMeta(Meta meta, const Field& value, Meta::Buffer& buffer) const;
  void account(const Meta& meta, uint64_t cost, int sign);
  bool checkDeadline(Ref ref, bool renews, double now) noexcept;
  void remove(const Lookup& lookup, Reason reason, Context context) noexcept;
  Ref overwrite(const Lookup& lookup, const Entry& entry, Reason reason, Context context);
  void sweep(Context context) noexcept;

  // The policies, in policies.cpp.
  [[nodiscard]] uint8_t flagsOfNewKey(Tag tag) const;
  Ref moveToBack(const Lookup& lookup, unsigned uses, Context context) noexcept;
  Record makeNewest(Lookup lookup, Context context) noexcept;
  [[nodiscard]] bool overCount() const { return config().max != 0 && store_.size() > config().max; }
  [[nodiscard]] bool probationIsFull() const;
  // `protectedKey` is the key that has just been set, which is never evicted, or null.
  Ref front(unsigned queue, const Field* protectedKey) const;
  [[nodiscard]] Lookup sampleUnused(Tag tag, const Field* protectedKey) const;
  Lookup chooseVictim(const Field* protectedKey, Context context) noexcept;
  void evictOne(const Field* protectedKey, Context context) noexcept;
  void makeRoom(const Field* protectedKey, Context context) noexcept;

  Store store_;
  State state_;
  std::array<QueueTotals, kQueues> totals_{};
  uint32_t timed_ = 0;
  uint64_t oversized_ = 0;
  double grace_ = 0;
  // These are hints that save time. No result depends on them.
  std::array<ExpiredRuns, kQueues> expiredRuns_;
  unsigned lastVictimQueue_ = 0;
  Tag likelyVictim_ = 1;
};

}  // namespace cuckoo
