// The entries of one shard, for as long as one call holds its lock.
#pragma once

#include <optional>
#include <vector>

#include "core/cache/adaptive.h"
#include "core/index/buckets.h"
#include "core/shared/record.h"

namespace cuckoo::shared {

struct Reading {
  bool uses = false;  // counts as a hit or a miss, and removes an expired entry
  bool copies = false;
  bool takesStale = false;
  bool renews = false;
};

struct Found {
  Field value;  // if it was copied
  Meta meta;
};

// When a write takes place.
enum class Condition : uint8_t {
  Always = 0,
  Absent = 1,
  Holds = 2,    // the key's value is the expected one
  Claimed = 3,  // the key has the claim whose ticket is the expected number
};

// Unfit is an entry that is too large or already expired, and leaves its key absent unless the
// condition was Holds.
enum class Outcome : uint8_t { Stored = 0, Refused = 1, Unfit = 2 };

struct Terms {
  double ttl = 0;  // negative for one that has passed
  double start = 0;
  bool keepsDeadline = false;
  Condition condition = Condition::Always;
  Field expected;
};

// It stands in the place of a key's entry while its owner loads the value. So whatever overwrites
// or removes the entry ends the claim too.
struct Claim {
  double ticket = 0;
  uint64_t owner = 0;
};

// A claim lapses this long after it was last renewed.
constexpr double kLeaseMs = 10000;

// Keys that have been copied out.
struct Keys {
  struct Item {
    Kind kind;
    uint32_t start;
    uint32_t size;
  };

  std::vector<Item> items;
  std::vector<uint8_t> bytes;

  [[nodiscard]] Field at(size_t i) const {
    return {items[i].kind, {bytes.data() + items[i].start, items[i].size}};
  }
};

// Any member may throw Damage, after which only `recover` may follow.
class Shard {
 public:
  using Index = Buckets<Span>;
  using Policy = AdaptiveIn<Span>;

  // `limit` is its part of `max`.
  CUCKOO_INLINE Shard(uint8_t* start, const Plan& plan, uint32_t limit, double now)
      : head_(*reinterpret_cast<ShardHead*>(start)),
        plan_(plan),
        index_(indexAt(start, plan)),
        pages_(start, plan),
        lines_(start + plan.linesAt),
        limit_(limit),
        now_(now) {}

  CUCKOO_INLINE static Index indexAt(uint8_t* start, const Plan& plan) {
    return {Span(start + kShardHeadRoom, sizeof(Slot) << plan.slotBits), plan.slotBits,
            kUsualDepth};
  }

  CUCKOO_INLINE static void prefetchBuckets(const Index& index, Tag tag) {
    prefetch(index.words(index.firstBucket(tag)));
    prefetch(index.words(index.secondBucket(tag)));
  }

  // These bracket each call. One that never ends leaves the shard marked, if it was changing it.
  CUCKOO_INLINE void begin() {
    if (head_.phase.load(std::memory_order_relaxed) != Phase::Whole) recover();
  }
  CUCKOO_INLINE void end() { head_.phase.store(Phase::Whole, std::memory_order_release); }
  void recover();

  // A copy of the value goes to `buffer`.
  std::optional<Found> read(const Key& key, Reading reading, std::vector<uint8_t>& buffer);
  Outcome set(const Key& key, const Field& value, const Terms& terms);
  // Whether an unexpired entry was there.
  bool erase(const Key& key);
  void clear();
  // Those whose tags lie in one of `parts` equal ranges. No move changes a tag.
  void copyKeys(uint32_t part, uint32_t parts, Keys& keys) const;

  // The key's claim, unless it has lapsed.
  [[nodiscard]] std::optional<Claim> claimOn(const Key& key) const;
  void renewClaim(const Key& key, double ticket);

  [[nodiscard]] const ShardHead& head() const { return head_; }
  [[nodiscard]] uint32_t entries() const {
    return head_.queues[0].entries + head_.queues[1].entries;
  }
  [[nodiscard]] uint32_t live() const { return head_.queues[0].live + head_.queues[1].live; }

 private:
  [[nodiscard]] CUCKOO_INLINE Record at(Ref ref) const { return Record::read(pages_, ref, plan_); }
  [[nodiscard]] Record find(const Key& key) const;
  [[nodiscard]] Claim claimIn(const Record& record) const;
  [[nodiscard]] bool meets(const Record& old, const Terms& terms) const;
  void willChange();
  void renew(Record record);
  void account(const Record& record, int sign);
  void remove(Record record);

  // The queues and the policy, in shard_queues.cpp.
  [[nodiscard]] Policy policy() const;
  void keep(const Policy& policy);
  void noteMiss(Tag tag);
  uint8_t noteNewcomer(Tag tag);
  void repoint(const Record& record, Slot item);
  void append(Record& record);
  void notePassing(const Queue& queue, const Record& record);
  Record front(const Queue& queue);
  void approachDead(Queue& queue);
  bool dropDead(Queue& queue);
  void moveToBack(const Record& record, uint8_t flags);
  Record candidate(bool byCount);
  void evict(const Record& victim);
  void evictOne(bool byCount);
  void makeRoom(const Record& record);
  void sweep(Queue& queue);

  ShardHead& head_;
  const Plan& plan_;
  Index index_;
  Pages pages_;
  uint8_t* lines_;
  uint32_t limit_;
  double now_;
  uint64_t travelled_ = 0;  // bytes of the records that this call has seen at a front
};

}  // namespace cuckoo::shared
