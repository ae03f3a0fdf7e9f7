#include "core/shared/shared_cache.h"

namespace cuckoo::shared {
namespace {

// Copying the keys of 2^9 slots holds the lock for a fraction of a millisecond. But each part reads
// all the shard's tags, so a very large shard has larger parts.
constexpr unsigned kPartBits = 9;
constexpr uint32_t kMostParts = 64;
// A ticket is a whole number from here on that a double holds exactly, and so never an Int32.
constexpr uint64_t kLeastTicket = uint64_t{1} << 52;
// Copying goes round the old shards this many times for each time that it fills the new cache, so
// entries arrive in their order of age to within that fraction of it.
constexpr double kRoundsPerFilling = 256;
constexpr double kMostRounds = 16384;

void throwIfStuck(bool reached) {
  if (reached) return;
  throw CodedError(kBusy,
                   "A part of the shared cache has been locked for over " +
                       std::to_string(Locker::kStuckAfterMs) +
                       " ms by a process that is alive, but stopped or short of processor time");
}

[[noreturn]] CUCKOO_NOINLINE void throwTruncated() {
  throw CodedError(kDamaged,
                   "The shared cache's file was truncated while it was open, or its disk has "
                   "failed; close the cache and open it again");
}

struct Release {
  Locker& locker;
  ShardHead& head;

  CUCKOO_INLINE ~Release() { locker.release(head); }
};

}  // namespace

// Runs `body` with the shard locked, or returns false if it is stuck. If the shard proves damaged,
// it is emptied and the body runs again.
template <class Body>
CUCKOO_INLINE bool SharedCache::inShard(uint32_t number, double now, Body body) {
  ShardHead& head = *reinterpret_cast<ShardHead*>(startOf(number));
  if (!locker_.acquire(head)) {
    ++setbacks_.stuck;
    return false;
  }
  const Release release{locker_, head};
  Shard shard(startOf(number), layout_, leastLimit_ + (number < largerShards_ ? 1 : 0), now,
              grace());
  shard.begin();
  try {
    body(shard);
  } catch (const Damage&) {
    ++setbacks_.damaged;
    shard.recover();
    body(shard);
  }
  shard.end();
  if (guard_ != nullptr && guard_->tripped()) throwTruncated();
  return true;
}

void SharedCache::askForGrace(double grace, bool alone) {
  ownGrace_ = grace;
  double there = this->grace().load();
  while ((alone || !(there >= grace)) && !this->grace().compare_exchange_weak(there, grace)) {
  }
}

Found SharedCache::read(const ShardedKey& key, ReadOptions options, double now) {
  Found found;
  inShard(key.shard, now, [&](Shard& shard) { found = shard.read(key, options, value_); });
  return found;
}

void SharedCache::recountHitAsMiss(const ShardedKey& key) {
  inShard(key.shard, 0, [](Shard& shard) { shard.recountHitAsMiss(); });
}

Outcome SharedCache::set(const ShardedKey& key, const Field& value, const WriteOptions& options,
                         double now) {
  Outcome outcome{};
  throwIfStuck(
      inShard(key.shard, now, [&](Shard& shard) { outcome = shard.set(key, value, options); }));
  if (outcome == Outcome::Dropped && layout_.isTooLarge(key, value)) ++oversized_;
  return outcome;
}

bool SharedCache::touch(const ShardedKey& key, double ttl, double now) {
  bool found = false;
  throwIfStuck(
      inShard(key.shard, now, [&](Shard& shard) { found = shard.touch(key, ttl, value_); }));
  return found;
}

// Several old shards can go into one new one. If they went one after another, the oldest entries of
// the last would push out the newest of the first.
void SharedCache::copyFrom(SharedCache& other, double now) {
  const Shard::Visitor adopt = [&](const Key& stored, const Field& value, const Meta& meta) {
    const ShardedKey placed = key(stored.field);
    // A key has no checksum but its tag.
    require(placed.tag == stored.tag);
    inShard(placed.shard, now, [&](Shard& shard) { shard.adopt(placed, value, meta); });
  };
  const Header& old = other.header_;
  const double fillings =
      std::max({1.0, static_cast<double>(old.maxBytes) / static_cast<double>(header_.maxBytes),
                static_cast<double>(old.max) / header_.max});
  const auto rounds = static_cast<uint32_t>(std::min(kRoundsPerFilling * fillings, kMostRounds));
  for (const unsigned queue : {kProbationQueue, kMainQueue}) {
    std::vector<Walk> walks(old.shards, Walk{queue});
    for (uint32_t round = 1; round <= rounds; ++round) {
      const double share = static_cast<double>(round) / rounds;
      for (uint32_t number = 0; number < old.shards; ++number) {
        other.inShard(number, now,
                      [&](const Shard& shard) { shard.walkOn(walks[number], share, adopt); });
      }
    }
  }
}

bool SharedCache::erase(const ShardedKey& key, double now) {
  bool found = false;
  throwIfStuck(inShard(key.shard, now, [&](Shard& shard) { found = shard.erase(key); }));
  return found;
}

void SharedCache::eraseIfExpired(const ShardedKey& key, double now) {
  inShard(key.shard, now, [&](Shard& shard) {
    if (!isLive(shard.claimOn(key))) shard.eraseIfExpired(key);
  });
}

void SharedCache::clear() {
  bool all = true;
  for (uint32_t number = 0; number < header_.shards; ++number)
    all &= inShard(number, 0, [](Shard& shard) { shard.clear(); });
  throwIfStuck(all);
}

Totals SharedCache::totals() {
  Totals totals;
  const auto add = [&](const Shard& shard) {
    require(shard.entries() <= leastLimit_ + 1 && shard.live() <= layout_.capacity);
    const ShardHead& head = shard.head();
    totals.entries += shard.entries();
    totals.bytes += shard.live();
    totals.displacements += head.chains.displacements;
    totals.longestChain = std::max(totals.longestChain, head.chains.longestChain);
    for (const auto counter : {&Counters::hits, &Counters::misses, &Counters::evictions,
                               &Counters::expirations, &Counters::recoveries})
      totals.counters.*counter += head.counters.*counter;
  };
  for (uint32_t number = 0; number < header_.shards; ++number) inShard(number, 0, add);
  return totals;
}

uint32_t SharedCache::partsEach() const {
  return std::clamp(1U << layout_.slotBits >> kPartBits, 1U, kMostParts);
}

void SharedCache::copyKeys(uint32_t part, Keys& keys) {
  keys.items.clear();
  inShard(part / partsEach(), 0, [&](const Shard& shard) {
    shard.copyKeys(part % partsEach(), partsEach(), keys);
    for (size_t i = 0; i < keys.items.size(); ++i)
      require(hasher_.tagOf(hasher_.hash(keys.at(i))) == keys.items[i].tag);
  });
}

bool SharedCache::isLive(const std::optional<Lease>& lease) const {
  return lease && !lease->lapsed && lease->claim.owner >> Locker::kIdBits == 0 &&
         locker_.isAlive(lease->claim.owner);
}

std::optional<double> SharedCache::claim(const ShardedKey& key, ClaimOptions how, double now) {
  // Another process that opened the cache at the same moment may have thought itself alone, and
  // lowered the grace.
  askForGrace(ownGrace_, false);
  Claim mine{static_cast<double>(tickets_.next() >> 11 | kLeastTicket), locker_.id()};
  std::optional<double> ticket;
  inShard(key.shard, now, [&](Shard& shard) {
    std::optional<Lease> lease = shard.claimOn(key);
    if (lease && lease->claim.ticket == how.takesOver) lease.reset();
    if (!how.forced && shard.read(key, {}, value_).fresh) {
      ticket = 0;
    } else if (lease && isLive(lease)) {
      ticket = -lease->claim.ticket;
    } else {
      // The owner of a lapsed claim may only be slow. We keep its ticket, so that whichever result
      // comes first is stored.
      if (lease && lease->claim.ticket >= kLeastTicket) mine.ticket = lease->claim.ticket;
      if (shard.claim(key, mine, how.forced || how.keepsEntry)) ticket = mine.ticket;
    }
  });
  return ticket;
}

std::optional<Claim> SharedCache::claimOn(const ShardedKey& key, double now) {
  std::optional<Claim> claim;
  inShard(key.shard, now, [&](const Shard& shard) {
    const std::optional<Lease> lease = shard.claimOn(key);
    if (lease && isLive(lease)) claim = lease->claim;
  });
  return claim;
}

bool SharedCache::renewClaim(const ShardedKey& key, double ticket, double now) {
  bool mayBeHeld = true;
  inShard(key.shard, now,
          [&](Shard& shard) { mayBeHeld = shard.renewClaim(key, {ticket, locker_.id()}); });
  return mayBeHeld;
}

void SharedCache::releaseClaim(const ShardedKey& key, double ticket, bool removesEntry,
                               double now) {
  throwIfStuck(inShard(key.shard, now, [&](Shard& shard) {
    shard.releaseClaim(key, {ticket, locker_.id()}, removesEntry);
  }));
}

}  // namespace cuckoo::shared
