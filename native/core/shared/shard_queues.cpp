// How a shard makes room: by the adaptive policy, and by reclaiming dead and expired records.
#include "core/cache/second_chance.h"
#include "core/shared/shard.h"

namespace cuckoo::shared {
namespace {

// Dead bytes are reclaimed by moving the live records ahead of them to the back, once they are 1/32
// of the shard. Starting sooner would cost more moves, and later would cost entries.
constexpr uint32_t kDeadShare = 32;
// Records moved together, so that the cache misses on their buckets overlap.
constexpr size_t kMoveBatch = 12;
// Claims may use the slots that `max` leaves over, but 1/20 of all slots stays free.
constexpr uint32_t kFreeSlotShare = 20;
// Records of each queue that a write checks for expiry.
constexpr int kSweepSteps = 2;
// No record comes to a front more than a few times in one call. This bounds every loop below,
// whatever the file holds.
constexpr uint64_t kMostLaps = 16;

uint32_t deadIn(const Queue& queue) { return queue.length - queue.live; }

}  // namespace

Shard::Policy Shard::policy() const {
  constexpr size_t kLine = sizeof(Policy::Line);
  const Policy policy{Span(lines_, head_.lines * kLine, layout_.lineRoom * kLine), head_.share,
                      head_.trend, head_.missed};
  require(policy.lineCount() <= layout_.lineRoom && policy.valid());
  return policy;
}

// Writes the policy's numbers back to the file. Each is valid beside the old values of the others,
// so a miss need not mark the shard as changing.
void Shard::savePolicy(const Policy& policy) {
  head_.share = policy.share;
  head_.trend = policy.trend;
  head_.missed = policy.missed;
  head_.lines = policy.lineCount();
}

void Shard::noteMiss(Tag tag) {
  Policy adaptive = policy();
  adaptive.noteMiss(tag, entries());
  savePolicy(adaptive);
  ++head_.counters.misses;
}

// Tells the policy of a new key, and returns the flags for its entry.
uint8_t Shard::noteNewKey(Tag tag) {
  Policy adaptive = policy();
  const uint8_t flags = adaptive.flagsOfNewKey(tag);
  adaptive.noteInsert(tag, entries());
  savePolicy(adaptive);
  return flags;
}

// Puts another item, or none, in the record's slot.
void Shard::repoint(const Record& record, Slot item) {
  const Place place = index_.findRef({record.tag, record.ref});
  require(place.found());
  index_.exchange(place.bucket, place.slot, item);
}

// Gives the record its ref and a slot.
void Shard::append(Record& record) {
  makeRoom(record);
  Queue& queue = head_.queues[record.meta.queue()];
  record.ref = pages_.extend(queue, record.size());
  pages_.prefetchAt(queue.back, 64);
  pages_.prefetchAt(queue.back, 128);
  const Slot item{record.tag, record.ref};
  if (index_.place(item, MAX_EVICTIONS, head_.chains)) return;
  // The index cannot grow, so a failed chain evicts.
  const uint32_t bucket = index_.firstBucket(item.tag);
  evict(at(index_.at(bucket, head_.chains.prng.below(kDefaultDepth)).ref));
  index_.put(bucket, item);
}

CUCKOO_INLINE void Shard::countPassed(const Queue& queue, const Record& record) {
  bytesPassed_ += record.size();
  require(record.size() <= queue.length && bytesPassed_ <= kMostLaps * layout_.capacity);
}

CUCKOO_INLINE Record Shard::front(const Queue& queue) {
  const Record record = at(queue.front);
  countPassed(queue, record);
  return record;
}

bool Shard::dropDead(Queue& queue) {
  if (deadIn(queue) == 0 || !at(queue.front).dead()) return false;
  pages_.drop(queue, front(queue).size());
  return true;
}

// Moves the record at the front of its queue to the back of the queue that `flags` names.
void Shard::moveToBack(const Record& record, uint8_t flags) {
  Record moved = record;
  moved.meta.flags = flags;
  Queue& from = head_.queues[record.meta.queue()];
  require(from.front == record.ref);
  moved.ref = pages_.move(from, head_.queues[moved.meta.queue()], record.size());
  moved.writeFlags(pages_);
  repoint(record, {moved.tag, moved.ref});
  account(record, -1);
  account(moved, 1);
}

// Moves some of the live records that are ahead of the queue's first dead one.
void Shard::moveLiveAheadOfDead(Queue& queue) {
  std::array<Record, kMoveBatch> records;
  size_t count = 0;
  for (Ref ref = queue.front; count < records.size(); ++count) {
    pages_.prefetchAt(ref, 512);
    records[count] = at(ref);
    if (records[count].dead()) break;
    prefetchBuckets(index_, records[count].tag);
    ref = pages_.skip(ref, records[count].size());
  }
  require(count != 0);
  for (size_t i = 0; i < count; ++i) {
    countPassed(queue, records[i]);
    moveToBack(records[i], records[i].meta.flags);
  }
}

// The next candidate for eviction: the oldest entry of the queue whose turn it is. A claim is one
// only if it has lapsed or nothing else is left, since a load that lost its claim would not be
// stored.
Record Shard::candidate(bool byCount) {
  const Queue& probation = head_.queues[kProbationQueue];
  const bool full = byCount ? policy().probationIsFull(probation.entries, entries())
                            : policy().probationIsFull(probation.live, live());
  const bool ofMain = head_.queues[kMainQueue].entries != 0 && (!full || probation.entries == 0);
  Queue& queue = head_.queues[ofMain ? kMainQueue : kProbationQueue];
  for (;;) {
    const Record record = front(queue);
    if (record.dead()) {
      pages_.drop(queue, record.size());
    } else if (record.isClaim() && !record.meta.expired(now_) && entries() != 0) {
      moveToBack(record, record.meta.flags);
    } else {
      return record;
    }
  }
}

void Shard::evict(const Record& victim) {
  if (!victim.isClaim() && !victim.meta.expired(now_)) {
    Policy adaptive = policy();
    adaptive.noteEviction(victim.tag, victim.meta.queue(), entries());
    savePolicy(adaptive);
    ++head_.counters.evictions;
  }
  remove(victim);
}

void Shard::evictOne(bool byCount) {
  const Record victim = findVictim(
      now_, [&] { return candidate(byCount); },
      [&](const Record& used, unsigned uses) {
        moveToBack(used, used.meta.flagsInMain(uses));
        return true;
      });
  evict(victim);
  Queue& queue = head_.queues[victim.meta.queue()];
  pages_.drop(queue, victim.size());
  if (queue.length == 0) return;
  // Prefetch for the record that will most likely be evicted next: its buckets, its line of the
  // history, and the head of the record after it.
  std::array<uint8_t, sizeof(Tag)> bytes{};
  pages_.read(queue.front, bytes.data(), bytes.size());
  const auto tag = load<Tag>(bytes.data());
  prefetchBuckets(index_, tag);
  policy().prefetchLine(tag);
  pages_.prefetchAt(queue.front, victim.size());
  pages_.prefetchAt(queue.front, victim.size() + Record::kLongestHead);
}

void Shard::makeRoom(const Record& record) {
  auto& [probation, main] = head_.queues;
  const uint32_t slots = 1U << layout_.slotBits;
  for (;;) {
    if ((entries() >= limit_ && !record.isClaim()) ||
        entries() + head_.claims >= slots - slots / kFreeSlotShare) {
      evictOne(true);
    } else if (uint64_t{probation.length} + main.length + record.size() <= layout_.capacity) {
      return;
    } else if (dropDead(probation) || dropDead(main)) {
      continue;
    } else if (deadIn(probation) + deadIn(main) > layout_.capacity / kDeadShare) {
      moveLiveAheadOfDead(deadIn(probation) > deadIn(main) ? probation : main);
    } else {
      evictOne(false);
    }
  }
}

// Whether a sweep should remove the record.
bool Shard::isDue(const Record& record) const {
  if (record.isClaim()) return record.meta.expired(now_ - kLapsedClaimKeptMs);
  return record.meta.expired(now_ - grace()) && !hasClaimTagged(record.tag);
}

void Shard::sweep() {
  if (head_.timed == 0) return;
  willChange();
  for (Queue& queue : head_.queues) {
    for (int step = 0; step < kSweepSteps && queue.length != 0; ++step) {
      if (queue.swept >= queue.length) queue.swept = 0;
      const Record record = at(queue.swept == 0 ? queue.front : queue.sweepAt);
      queue.swept += record.size();
      queue.sweepAt = pages_.skip(record.ref, record.size());
      if (!record.dead() && isDue(record)) remove(record);
    }
  }
}

}  // namespace cuckoo::shared
