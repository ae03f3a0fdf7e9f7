#include "core/shared/shared_cache.h"

namespace cuckoo::shared {
namespace {

// Copying the keys of 2^9 slots holds the lock for a fraction of a millisecond. But each part reads
// all the shard's tags, so a very large shard has larger parts.
constexpr unsigned kPartBits = 9;
constexpr uint32_t kMostParts = 64;

void throwIfStuck(bool reached) {
  if (reached) return;
  throw CodedError(kBusy,
                   "A part of the shared cache has been locked for over " +
                       std::to_string(Locker::kPatienceMs) +
                       " ms by a process that is alive, but stopped or short of processor time");
}

struct Release {
  Locker& locker;
  ShardHead& head;

  CUCKOO_INLINE ~Release() { locker.release(head); }
};

}  // namespace

// False if the shard is stuck. If it proves damaged, the body runs again once it has been emptied.
template <class Body>
CUCKOO_INLINE bool SharedCache::inShard(uint32_t number, double now, Body body) {
  ShardHead& head = *reinterpret_cast<ShardHead*>(startOf(number));
  if (!locker_.acquire(head)) return false;
  const Release release{locker_, head};
  Shard shard(startOf(number), plan_, leastLimit_ + (number < largerShards_ ? 1 : 0), now);
  shard.begin();
  try {
    body(shard);
  } catch (const Damage&) {
    shard.recover();
    body(shard);
  }
  shard.end();
  return true;
}

std::optional<Found> SharedCache::read(const ShardedKey& key, Reading reading, double now) {
  std::optional<Found> found;
  inShard(key.shard, now, [&](Shard& shard) { found = shard.read(key, reading, value_); });
  return found;
}

Outcome SharedCache::set(const ShardedKey& key, const Field& value, const Terms& terms,
                         double now) {
  Outcome outcome{};
  throwIfStuck(
      inShard(key.shard, now, [&](Shard& shard) { outcome = shard.set(key, value, terms); }));
  return outcome;
}

bool SharedCache::erase(const ShardedKey& key, double now) {
  bool found = false;
  throwIfStuck(inShard(key.shard, now, [&](Shard& shard) { found = shard.erase(key); }));
  return found;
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
    require(shard.entries() <= leastLimit_ + 1 && shard.live() <= plan_.capacity);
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
  return std::clamp(1U << plan_.slotBits >> kPartBits, 1U, kMostParts);
}

void SharedCache::copyKeys(uint32_t part, Keys& keys) {
  keys.items.clear();
  inShard(part / partsEach(), 0,
          [&](const Shard& shard) { shard.copyKeys(part % partsEach(), partsEach(), keys); });
}

// Of the key's claim, or 0.
double SharedCache::liveTicket(const Shard& shard, const Key& key) const {
  const std::optional<Claim> claim = shard.claimOn(key);
  return claim && claim->owner >> Locker::kIdBits == 0 && locker_.isAlive(claim->owner)
             ? claim->ticket
             : 0;
}

std::optional<double> SharedCache::claim(const ShardedKey& key, double now) {
  // A whole number that a double holds exactly, and that is never an Int32.
  const Claim mine{static_cast<double>(tickets_.next() >> 11 | uint64_t{1} << 52), locker_.id()};
  const Field value{Record::kClaim, {reinterpret_cast<const uint8_t*>(&mine), sizeof mine}};
  std::optional<double> ticket;
  inShard(key.shard, now, [&](Shard& shard) {
    if (const double held = liveTicket(shard, key); held != 0) {
      ticket = -held;
      return;
    }
    const Outcome outcome = shard.set(key, value, {kLeaseMs, now, false, Condition::Absent, {}});
    if (outcome != Outcome::Unfit) ticket = outcome == Outcome::Stored ? mine.ticket : 0;
  });
  return ticket;
}

bool SharedCache::isClaimed(const ShardedKey& key, double ticket, double now) {
  bool claimed = false;
  inShard(key.shard, now, [&](const Shard& shard) { claimed = liveTicket(shard, key) == ticket; });
  return claimed;
}

void SharedCache::renewClaim(const ShardedKey& key, double ticket, double now) {
  inShard(key.shard, now, [&](Shard& shard) { shard.renewClaim(key, ticket); });
}

}  // namespace cuckoo::shared
