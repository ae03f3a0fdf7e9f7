// Where a cache's entries go, and which one it evicts.
#include "core/cache/cache.h"
#include "core/cache/second_chance.h"

namespace cuckoo {
namespace {

// Under S3-FIFO probation's share of the cache is one part in this many, as in the paper.
constexpr uint64_t kProbationShare = 10;
// When an eviction has run out of second chances, S3-FIFO searches this many slots for an unused
// entry. That takes about as long as the chances did.
constexpr uint32_t kSampledSlots = 256;
// The prefetch for later evictions goes this many bytes past the next victim's record.
constexpr size_t kVictimLookahead = 256;

}  // namespace

uint8_t Cache::flagsOfNewKey(Tag tag) const {
  if (config().policy == Policy::Lru || state_.ghost.has(tag)) return Meta::kInMain;
  return state_.adaptive.flagsOfNewKey(tag);
}

// Moves the entry to the back of the main queue, with this count of uses. Returns its new ref, or
// kNoRef if there was no memory to move it.
Ref Cache::moveToBack(const Lookup& lookup, unsigned uses, Context context) noexcept {
  const Entry entry = store_.entry(lookup.place.ref);
  const Meta meta = Meta::read(entry.meta.data);
  const uint64_t entryCost = cost(entry);
  Meta moved = meta;
  moved.flags = meta.flagsInMain(uses);
  if (context.listener != nullptr && context.listener->wantsMoves()) {
    context.listener->moving(entry.key, meta.queue(), store_.sequenceOf(lookup.place.ref));
  }
  try {
    const Ref ref = store_.requeue(lookup, kMainQueue, moved.flags);
    account(meta, entryCost, -1);
    account(moved, entryCost, 1);
    return ref;
  } catch (...) {
    return kNoRef;
  }
}

// LRU's move on each use. Returns the entry's record, wherever that is afterwards.
Record Cache::makeNewest(Lookup lookup, Context context) noexcept {
  const Ref moved = moveToBack(lookup, 0, context);
  return store_.records().at(moved != kNoRef ? moved : lookup.place.ref);
}

// Whether probation has more than its share: of the entries if there are too many of those, and
// otherwise of the size.
bool Cache::probationIsFull() const {
  const QueueTotals& probation = totals_[kProbationQueue];
  if (config().policy == Policy::Lru) return probation.count != 0;
  const uint64_t part = overCount() ? probation.count : sizeOf(probation);
  const uint64_t whole = overCount() ? store_.size() : totalSize();
  if (config().policy == Policy::S3Fifo) return part * kProbationShare > whole;
  return state_.adaptive.probationIsFull(part, whole);
}

Ref Cache::front(unsigned queue, const Field* protectedKey) const {
  Cursor cursor;
  const Ref ref = store_.next(queue, cursor);
  const bool skip =
      ref != kNoRef && protectedKey != nullptr && store_.entry(ref).key == *protectedKey;
  return skip ? store_.next(queue, cursor) : ref;
}

// An entry on probation that was never used, from the buckets that follow the tag's: a random
// sample, yet one that placement alone decides.
Lookup Cache::sampleUnused(Tag tag, const Field* protectedKey) const {
  const Segment& segment = store_.index().segmentOf(tag);
  for (uint32_t i = 0; i < std::min(segment.buckets(), kSampledSlots / segment.depth()); ++i) {
    const uint32_t bucket = segment.firstBucket(tag + i);
    for (const unsigned slot : segment.usedSlots(bucket)) {
      const Slot item = segment.at(bucket, slot);
      const Entry entry = store_.entry(item.ref);
      const Meta meta = Meta::read(entry.meta.data);
      if (meta.uses() != 0 || meta.queue() != kProbationQueue) continue;
      if (protectedKey == nullptr || !(entry.key == *protectedKey)) return store_.locate(item);
    }
  }
  return {};
}

// The entry to evict. There always is one, since the cache is over a limit and `protectedKey` alone
// is within it.
Lookup Cache::chooseVictim(const Field* protectedKey, Context context) noexcept {
  struct Candidate {
    Lookup lookup;
    Meta meta;
  };
  const auto oldest = [&] {
    const unsigned queue = probationIsFull() ? kProbationQueue : kMainQueue;
    Ref ref = front(queue, protectedKey);
    if (ref == kNoRef) ref = front(queue ^ 1, protectedKey);
    Lookup lookup = store_.locate({likelyVictim_, ref});
    if (!lookup.found()) lookup = store_.locate({store_.tagOf(ref), ref});
    return Candidate{lookup, Meta::read(store_.meta(ref))};
  };
  const Candidate victim =
      findVictim(context.now, oldest, [&](const Candidate& used, unsigned uses) {
        return config().policy != Policy::Lru && moveToBack(used.lookup, uses, context) != kNoRef;
      });
  // If the second chances ran out, the victim is a used entry. S3-FIFO then prefers an unused one.
  // The adaptive policy does not, since that is probably among the newest keys, which it promises
  // to keep.
  if (config().policy != Policy::S3Fifo || !victim.meta.hasSecondChance(context.now))
    return victim.lookup;
  const Lookup unused = sampleUnused(victim.lookup.tag, protectedKey);
  return unused.found() ? unused : victim.lookup;
}

void Cache::evictOne(const Field* protectedKey, Context context) noexcept {
  const Lookup victim = chooseVictim(protectedKey, context);
  const Meta meta = Meta::read(store_.meta(victim.place.ref));
  lastVictimQueue_ = meta.queue();
  const bool expired = meta.expired(context.now);
  if (!expired && config().policy == Policy::Adaptive) {
    state_.adaptive.noteEviction(victim.tag, meta.queue(), store_.size());
  } else if (!expired && config().policy == Policy::S3Fifo && meta.queue() == kProbationQueue) {
    state_.ghost.add(victim.tag, store_.size());
  }
  remove(victim, expired ? Reason::Expire : Reason::Evict, context);
}

void Cache::makeRoom(const Field* protectedKey, Context context) noexcept {
  if (!overCount() && !overBudget()) return;
  while (overCount() || overBudget()) evictOne(protectedKey, context);
  // A cache that has evicted will do so at its next insert, most likely from the same queue.
  const Ref next = front(lastVictimQueue_, nullptr);
  if (next == kNoRef) return;
  likelyVictim_ = store_.tagOf(next);
  prefetch(store_.meta(next), kVictimLookahead);
}

}  // namespace cuckoo
