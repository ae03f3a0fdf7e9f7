// The entries of one shard, for as long as one call holds its lock.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/cache/adaptive.h"
#include "core/shared/record.h"
#include "core/store/index/buckets.h"

namespace cuckoo::shared {

struct ReadOptions {
  bool uses = false;  // counts as a hit or a miss
  // Whether to copy the value out, and whether to start its TTL again.
  bool copies = false;
  bool renews = false;
};

struct Found {
  bool fresh = false;
  bool expired = false;  // why it is not fresh, if the key has an entry
  Field value;           // if it was copied
  Meta meta;
};

// When a write takes place.
enum class Condition : uint8_t {
  Always = 0,
  Absent = 1,
  Holds = 2,    // the key's value is the expected one
  Claimed = 3,  // the key has the claim whose ticket is the expected number
};

// What became of a write. Refused means that its condition did not hold. Dropped means that the
// entry is too large or already expired. That leaves the key absent, unless it was too large and
// the condition was Holds.
enum class Outcome : uint8_t { Stored = 0, Refused = 1, Dropped = 2 };

struct WriteOptions {
  double ttl = 0;  // 0 for none; negative if already expired
  double start = 0;
  bool keepsDeadline = false;
  Condition condition = Condition::Always;
  Field expected;
};

// The right to store the result of a load; see shard_claims.cpp.
struct Claim {
  double ticket = 0;
  uint64_t owner = 0;

  bool operator==(const Claim& other) const {
    return ticket == other.ticket && owner == other.owner;
  }
};

// A claim lapses this long after it was last renewed.
constexpr double kLeaseMs = 10000;
// A loader that blocks its thread cannot renew its claim. This is how long its result still counts.
constexpr double kLapsedClaimKeptMs = 5 * 60 * 1000;

// A claim as it is found in a shard.
struct Lease {
  Claim claim;
  bool lapsed = false;
};

// Keys that have been copied out.
struct Keys {
  struct Item {
    Kind kind;
    uint32_t start;
    uint32_t size;
    Tag tag;
  };

  std::vector<Item> items;
  std::vector<uint8_t> bytes;

  [[nodiscard]] Field at(size_t i) const {
    return {items[i].kind, {bytes.data() + items[i].start, items[i].size}};
  }
};

// How far a walk has come through a queue, which must not change meanwhile.
struct Walk {
  unsigned queue = 0;
  uint32_t passed = 0;  // bytes
  Ref next = kNoRef;
};

// Any member may throw Damage, after which only `recover` may follow.
class Shard {
 public:
  using Index = Buckets<Span>;
  using Policy = AdaptiveIn<Span>;

  // `limit` is this shard's part of the cache's `max`.
  CUCKOO_INLINE Shard(uint8_t* start, const ShardLayout& layout, uint32_t limit, double now,
                      const Grace& grace)
      : head_(*reinterpret_cast<ShardHead*>(start)),
        layout_(layout),
        index_(indexAt(start, layout)),
        pages_(start, layout),
        lines_(start + layout.linesAt),
        limit_(limit),
        now_(now),
        grace_(grace) {}

  CUCKOO_INLINE static Index indexAt(uint8_t* start, const ShardLayout& layout) {
    return {Span(start + kShardHeadRoom, sizeof(Slot) << layout.slotBits), layout.slotBits,
            kDefaultDepth};
  }

  CUCKOO_INLINE static void prefetchBuckets(const Index& index, Tag tag) {
    prefetch(index.words(index.firstBucket(tag)));
    prefetch(index.words(index.secondBucket(tag)));
  }

  // These bracket each call. If a process dies between them after willChange, the next `begin`
  // finds the shard marked and empties it.
  CUCKOO_INLINE void begin() {
    if (head_.phase.load(std::memory_order_relaxed) != Phase::Whole) recover();
  }
  CUCKOO_INLINE void end() { head_.phase.store(Phase::Whole, std::memory_order_release); }
  void recover();

  // A copy of the value goes to `buffer`.
  Found read(const Key& key, ReadOptions options, std::vector<uint8_t>& buffer);
  void recountHitAsMiss();
  Outcome set(const Key& key, const Field& value, const WriteOptions& options);
  // Gives an unexpired entry a new TTL, and returns whether there was one. `buffer` is scratch.
  bool touch(const Key& key, double ttl, std::vector<uint8_t>& buffer);
  // Removes the key, and returns whether it had an unexpired entry.
  bool erase(const Key& key);
  void eraseIfExpired(const Key& key);
  void clear();
  // Copies the keys of the entries whose tags lie in one of `parts` equal ranges. No move changes a
  // tag, so a key stays in its part.
  void copyKeys(uint32_t part, uint32_t parts, Keys& keys) const;

  // Walks on, oldest first, until this share of the queue has been passed, and calls `visit` for
  // each entry that a sweep would leave.
  using Visitor = std::function<void(const Key& key, const Field& value, const Meta& meta)>;
  void walkOn(Walk& walk, double share, const Visitor& visit) const;
  // Takes an entry of another cache, with its deadline, its queue and its uses, if it can hold it.
  void adopt(const Key& key, const Field& value, const Meta& meta);

  [[nodiscard]] std::optional<Lease> claimOn(const Key& key) const;
  // Replaces any claim that the key has, and its entry too unless `keepsEntry` or the cache has a
  // grace. False if the key is too long.
  bool claim(const Key& key, const Claim& claim, bool keepsEntry);
  // These two do nothing if another owner has taken the claim over. The first returns whether the
  // key still has a claim with that ticket, whoever owns it.
  bool renewClaim(const Key& key, const Claim& claim);
  void releaseClaim(const Key& key, const Claim& claim, bool removesEntry);

  [[nodiscard]] const ShardHead& head() const { return head_; }
  [[nodiscard]] uint32_t entries() const {
    return head_.queues[0].entries + head_.queues[1].entries;
  }
  [[nodiscard]] uint32_t live() const { return head_.queues[0].live + head_.queues[1].live; }

 private:
  [[nodiscard]] CUCKOO_INLINE Record at(Ref ref) const {
    return Record::read(pages_, ref, layout_);
  }
  [[nodiscard]] Record find(const Key& key) const;
  [[nodiscard]] Record findInline(const Key& key) const;  // for reads and writes
  // The grace in the file, or 0 if damage has made that negative or NaN.
  [[nodiscard]] double grace() const {
    const double grace = grace_.load(std::memory_order_relaxed);
    return grace > 0 ? grace : 0;
  }
  [[nodiscard]] bool conditionHolds(const Key& key, const Record& old,
                                    const WriteOptions& options) const;
  void willChange();
  void account(const Record& record, int sign);
  void remove(Record record);
  void add(const Key& key, const Field& value, const Meta& meta);
  void put(const Key& key, const Field& value, const Record& old, Meta meta);
  void renewEntry(Record entry);

  // In shard_claims.cpp.
  [[nodiscard]] bool hasClaimTagged(Tag tag) const;
  [[nodiscard]] Record findRefresh(const Key& key) const;
  [[nodiscard]] Record findClaim(const Key& key) const;
  [[nodiscard]] Claim claimIn(const Record& record) const;
  bool putClaim(const Key& key, const Claim& claim);
  void endRefresh(const Key& key);

  // The queues and the policy, in shard_queues.cpp.
  [[nodiscard]] Policy policy() const;
  void savePolicy(const Policy& policy);
  void noteMiss(Tag tag);
  uint8_t noteNewKey(Tag tag);
  void repoint(const Record& record, Slot item);
  void append(Record& record);
  void countPassed(const Queue& queue, const Record& record);
  Record front(const Queue& queue);
  void moveLiveAheadOfDead(Queue& queue);
  bool dropDead(Queue& queue);
  void moveToBack(const Record& record, uint8_t flags);
  Record candidate(bool byCount);
  void evict(const Record& victim);
  void evictOne(bool byCount);
  void makeRoom(const Record& record);
  [[nodiscard]] bool isDue(const Record& record) const;
  void sweep();

  ShardHead& head_;
  const ShardLayout& layout_;
  Index index_;
  Pages pages_;
  uint8_t* lines_;
  uint32_t limit_;
  double now_;
  const Grace& grace_;
  uint64_t bytesPassed_ = 0;  // the records that this call has met at the front of a queue
};

}  // namespace cuckoo::shared
