// One attachment's way into a cache in memory that others have too.
#pragma once

#include "core/os/fault_guard.h"
#include "core/shared/lock.h"
#include "core/shared/shard.h"

namespace cuckoo::shared {

struct ShardedKey : Key {
  uint32_t shard = 0;
};

struct Totals {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  uint64_t displacements = 0;
  uint32_t longestChain = 0;
  Counters counters;
};

struct ClaimOptions {
  bool forced = false;      // even if the key has a fresh entry, which then stays
  bool keepsEntry = false;  // an expired entry stays too
  double takesOver = 0;     // the ticket of a claim to replace, even if it is live
};

// How often calls have found a shard unusable, and so answered as if it were empty.
struct Setbacks {
  uint64_t damaged = 0;
  uint64_t stuck = 0;
};

// Each call locks one shard at a time, and copies out what it gives. If a shard is stuck, reads
// miss and writes throw kBusy.
class SharedCache {
 public:
  // The header must be valid, and `memory` the whole file. `id` is not 0, and has Locker::kIdBits.
  // Once the memory's `guard` has tripped, every call that needs a shard throws kDamaged.
  SharedCache(const Header& header, uint8_t* memory, uint64_t id, const Liveness& liveness,
              const os::FaultGuard* guard = nullptr)
      : header_(header),
        layout_(header),
        memory_(memory),
        guard_(guard),
        hasher_(header.seed, true),
        locker_(id, liveness),
        tickets_{mix64(id)} {}

  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const ShardLayout& layout() const { return layout_; }

  // Makes sweeps leave entries for at least `grace` past their deadlines. `alone` says that nobody
  // else has the cache open, so that what earlier users asked for is forgotten.
  void askForGrace(double grace, bool alone);

  // The hash is keyed from the start, since nothing could rehash later. This also starts loading
  // the key's buckets, so that less of that is waited for under the lock.
  [[nodiscard]] CUCKOO_INLINE ShardedKey key(const Field& field) const {
    const uint64_t hash = hasher_.hash(field);
    const ShardedKey key{{field, hasher_.tagOf(hash)},
                         scaleTo(static_cast<uint32_t>(hash), header_.shards)};
    Shard::prefetchBuckets(Shard::indexAt(startOf(key.shard), layout_), key.tag);
    return key;
  }

  // The value holds until the next read.
  Found read(const ShardedKey& key, ReadOptions options, double now);
  // For a hit whose value has proved to be of no use.
  void recountHitAsMiss(const ShardedKey& key);
  Outcome set(const ShardedKey& key, const Field& value, const WriteOptions& options, double now);
  bool touch(const ShardedKey& key, double ttl, double now);
  bool erase(const ShardedKey& key, double now);
  // Does nothing if the entry is being refreshed, or its shard is stuck.
  void eraseIfExpired(const ShardedKey& key, double now);
  // Clears every shard that it can before it throws.
  void clear();
  Totals totals();
  // The writes through this object that were too large to store.
  [[nodiscard]] uint64_t oversized() const { return oversized_; }
  // Those of the calls through this object.
  [[nodiscard]] Setbacks setbacks() const { return setbacks_; }
  // Adds the entries of a cache with the same seed, and evicts by the policy if they do not all
  // fit.
  void copyFrom(SharedCache& other, double now);

  // Iteration copies the keys of one part at a time. A key that stays in the cache is in exactly
  // one part. A part may also have keys with no live entry, which the caller must look up.
  [[nodiscard]] uint32_t parts() const { return header_.shards * partsEach(); }
  [[nodiscard]] uint32_t partOf(const ShardedKey& key) const {
    return key.shard * partsEach() + scaleTo(key.tag, partsEach());
  }
  void copyKeys(uint32_t part, Keys& keys);

  // Tries to claim the key for a load. Returns the ticket of a claim that is now ours; or minus the
  // ticket of someone's live claim; or 0 if the key has a fresh entry. Returns none if the shard is
  // stuck or the key too long.
  std::optional<double> claim(const ShardedKey& key, ClaimOptions how, double now);
  // The key's claim, unless it has lapsed or its owner has died.
  std::optional<Claim> claimOn(const ShardedKey& key, double now);
  // False if the key is known to have no claim with this ticket any more.
  bool renewClaim(const ShardedKey& key, double ticket, double now);
  void releaseClaim(const ShardedKey& key, double ticket, bool removesEntry, double now);

 private:
  [[nodiscard]] uint8_t* startOf(uint32_t shard) const {
    return memory_ + kHeaderRoom + size_t{shard} * layout_.shardSize;
  }
  [[nodiscard]] uint32_t partsEach() const;
  template <class Body>
  bool inShard(uint32_t number, double now, Body body);
  [[nodiscard]] Grace& grace() const { return *reinterpret_cast<Grace*>(memory_ + kGraceAt); }
  [[nodiscard]] bool isLive(const std::optional<Lease>& lease) const;

  Header header_;
  ShardLayout layout_;
  uint8_t* memory_;
  const os::FaultGuard* guard_;
  KeyHasher hasher_;
  Locker locker_;
  Prng tickets_;
  uint32_t leastLimit_ = header_.max / header_.shards;
  uint32_t largerShards_ = header_.max % header_.shards;  // the first so many hold one entry more
  double ownGrace_ = 0;
  uint64_t oversized_ = 0;
  Setbacks setbacks_;
  std::vector<uint8_t> value_;
};

}  // namespace cuckoo::shared
