#include "core/cache/cache.h"

namespace cuckoo {
namespace {

// Probation's share of the cache is one part in this many, as in the S3-FIFO paper.
constexpr uint64_t kProbationShare = 10;
// Entries passed over in one eviction. Without a cap, a cache in which everything has been used
// would move every entry in one call.
constexpr int kMaxRounds = 128;
// Slots searched for another victim when the rounds run out, at about the cost of those rounds.
constexpr uint32_t kSampledSlots = 256;
// Entries checked for expiry at each write. A write adds one at most, so expired entries stay
// below about half the number of unexpired ones.
constexpr int kSweepSteps = 4;
// Bytes past the next victim at which the ones after it are likely to lie.
constexpr size_t kVictimLookahead = 256;

}  // namespace

uint64_t Cache::cost(const Entry& entry) {
  const uint64_t value =
      std::max<uint64_t>(entry.value.bytes.size, Meta::read(entry.meta.data).weight);
  return kEntryOverhead + entry.meta.size + entry.key.bytes.size + value;
}

void Cache::account(const Meta& meta, uint64_t cost, int sign) {
  charged_[meta.queue()] += sign > 0 ? cost : 0 - cost;
  counts_[meta.queue()] += static_cast<uint32_t>(sign);
  if (meta.timed()) timed_ += static_cast<uint32_t>(sign);
}

// For a get: removes the entry if it has expired, and otherwise renews it if the cache does that.
bool Cache::checkDeadline(Record record, Call call) noexcept {
  const auto lookUp = [&] { return store_.find(store_.entry(record).key); };
  Meta meta = Meta::read(record.meta());
  if (meta.expired(call.now)) {
    remove(lookUp(), Reason::Expire, call);
    return false;
  }
  if (!state_.limits.updateAgeOnGet) return true;
  meta.deadline = call.now + meta.ttl;
  meta.write(record.meta());
  ExpiredRuns& runs = expiredRuns_[meta.queue()];
  if (!runs.empty()) runs.exclude(store_.sequenceOf(lookUp().place.ref));
  return true;
}

Ref Cache::nextUnexpired(unsigned queue, Cursor& cursor, double now) noexcept {
  ExpiredRuns& runs = expiredRuns_[queue];
  ExpiredRuns::Run passed{cursor.sequence, cursor.sequence, -HUGE_VAL};
  Sequence count = 0;
  Ref ref = store_.next(queue, cursor);
  for (; ref != kNoRef; ref = store_.next(queue, cursor), ++count) {
    const Meta meta = Meta::read(store_.meta(ref));
    if (!meta.expired(now)) break;
    const ExpiredRuns::Run* known = runs.around(cursor.sequence - 1);
    const bool skip = known != nullptr && now > known->deadline;
    if (skip) cursor.moveTo(known->end);
    passed.end = cursor.sequence;
    passed.deadline = std::max(passed.deadline, skip ? known->deadline : meta.deadline);
  }
  if (count >= ExpiredRuns::kShortest) runs.add(passed);
  return ref;
}

bool Cache::set(const Key& key, const Field& value, double ttl, uint64_t weight, Call call) {
  const Lookup lookup = store_.find(key);

  Meta meta{0, call.now + ttl, ttl, weight};
  Reason reason = Reason::Set;
  if (lookup.found()) {
    const Meta old = Meta::read(store_.meta(lookup.place.ref));
    if (old.expired(call.now)) reason = Reason::Expire;
    meta.flags = old.flags & (Meta::kUsesMask | Meta::kInMain);
    meta.countUse();
  } else if (state_.ghost.has(key.tag)) {
    meta.flags = Meta::kInMain;
  }
  if (ttl > 0) meta.flags |= Meta::kTimed;
  if (weight > value.bytes.size) meta.flags |= Meta::kWeighed;
  Meta::Buffer buffer;
  const Entry entry{key.field, value, meta.write(buffer.data())};

  if (ttl < 0 || (state_.limits.maxBytes != 0 && cost(entry) > state_.limits.maxBytes)) {
    if (lookup.found()) remove(lookup, reason, call);
    return false;
  }
  // Storing comes first, as the one step that can fail.
  if (lookup.found()) {
    overwrite(lookup, entry, reason, call);
  } else {
    store_.insert(entry, key.tag, meta.queue());
  }
  admit(entry);
  if (timed_ != 0) sweep(call);
  if (!overLimit()) return true;
  while (overLimit()) evictOne(&key.field, call);
  guessNextVictim();
  return true;
}

// A cache that has evicted will do so at its next insert, most likely from the same queue.
void Cache::guessNextVictim() {
  const Ref ref = front(lastVictimQueue_, nullptr);
  if (ref == kNoRef) return;
  likelyVictim_ = store_.tagOf(ref);
  prefetch(store_.meta(ref), kVictimLookahead);
}

void Cache::overwrite(const Lookup& lookup, const Entry& entry, Reason reason, Call call) {
  const Entry old = store_.entry(lookup.place.ref);
  const Meta oldMeta = Meta::read(old.meta.data);
  const uint64_t oldCost = cost(old);
  if (call.listener != nullptr) call.listener->removing(old, reason, true);
  expiredRuns_[oldMeta.queue()].exclude(store_.sequenceOf(lookup.place.ref));
  store_.replace(lookup, entry);
  account(oldMeta, oldCost, -1);
  if (reason == Reason::Expire) ++state_.counters.expirations;
}

void Cache::remove(const Lookup& lookup, Reason reason, Call call) noexcept {
  const Entry entry = store_.entry(lookup.place.ref);
  if (call.listener != nullptr) call.listener->removing(entry, reason, false);
  account(Meta::read(entry.meta.data), cost(entry), -1);
  if (reason == Reason::Evict) ++state_.counters.evictions;
  if (reason == Reason::Expire) ++state_.counters.expirations;
  store_.erase(lookup);
}

bool Cache::erase(const Key& key, Call call) noexcept {
  const Lookup lookup = store_.find(key);
  if (!lookup.found()) return false;
  const bool expired = Meta::read(store_.meta(lookup.place.ref)).expired(call.now);
  remove(lookup, expired ? Reason::Expire : Reason::Delete, call);
  return !expired;
}

// Looks at one entry. False at the end of the queue.
bool Cache::expireNext(unsigned queue, Cursor& cursor, Call call, uint32_t& removed) noexcept {
  const Ref ref = store_.next(queue, cursor);
  if (ref == kNoRef) return false;
  if (Meta::read(store_.meta(ref)).expired(call.now)) {
    remove(store_.locate({store_.tagOf(ref), ref}), Reason::Expire, call);
    ++removed;
  }
  return true;
}

bool Cache::purge(unsigned queue, Cursor& cursor, uint32_t limit, Call call) noexcept {
  for (uint32_t removed = 0; removed < limit;) {
    if (timed_ == 0 || !expireNext(queue, cursor, call, removed)) return false;
  }
  return true;
}

void Cache::sweep(Call call) noexcept {
  uint32_t removed = 0;
  for (int step = 0; step < kSweepSteps; ++step) {
    if (expireNext(state_.sweepQueue, state_.sweep, call, removed)) continue;
    state_.sweepQueue ^= 1;
    state_.sweep = {};
  }
}

bool Cache::overLimit() const {
  const CacheLimits& limits = state_.limits;
  return (limits.max != 0 && store_.size() > limits.max) ||
         (limits.maxBytes != 0 && charged() > limits.maxBytes);
}

// By the measure that is over its limit.
bool Cache::probationIsFull() const {
  if (state_.limits.max != 0 && store_.size() > state_.limits.max) {
    return counts_[kProbationQueue] * kProbationShare > store_.size();
  }
  return charged_[kProbationQueue] * kProbationShare > charged();
}

Ref Cache::front(unsigned queue, const Field* spared) const {
  Cursor cursor;
  const Ref ref = store_.next(queue, cursor);
  const bool skip = ref != kNoRef && spared != nullptr && store_.entry(ref).key == *spared;
  return skip ? store_.next(queue, cursor) : ref;
}

// Moves a used entry to the back of the main queue. False if there is no memory for that.
bool Cache::giveAnotherRound(const Lookup& lookup, const Meta& meta, Call call) noexcept {
  Meta moved = meta;
  const unsigned uses = meta.queue() == kMainQueue ? meta.uses() - 1 : 0;
  moved.flags = static_cast<uint8_t>((meta.flags & ~Meta::kUsesMask) | Meta::kInMain | uses);
  const uint64_t entryCost = cost(store_.entry(lookup.place.ref));
  if (call.listener != nullptr) {
    call.listener->moving(store_.entry(lookup.place.ref).key, meta.queue(),
                          store_.sequenceOf(lookup.place.ref));
  }
  try {
    store_.requeue(lookup, kMainQueue, moved.flags);
  } catch (...) {
    return false;
  }
  account(meta, entryCost, -1);
  account(moved, entryCost, 1);
  return true;
}

// An entry on probation that was never used, from the buckets that follow the tag's: a random
// sample, yet one that placement alone decides.
Lookup Cache::sampleUnused(Tag tag, const Field* spared) const {
  const Segment& segment = store_.index().segmentOf(tag);
  for (uint32_t i = 0; i < std::min(segment.buckets(), kSampledSlots / segment.depth()); ++i) {
    const uint32_t bucket = segment.firstBucket(tag + i);
    for (uint32_t mask = segment.used(bucket); mask != 0; mask &= mask - 1) {
      const Slot item = segment.at(bucket, lowestBit(mask));
      const Entry entry = store_.entry(item.ref);
      const Meta meta = Meta::read(entry.meta.data);
      if (meta.uses() != 0 || meta.queue() != kProbationQueue) continue;
      if (spared == nullptr || !(entry.key == *spared)) return store_.locate(item);
    }
  }
  return {};
}

// The cache is over a limit that `spared` alone is within, so there is another entry.
Lookup Cache::chooseVictim(const Field* spared, Call call) noexcept {
  for (int round = 0;; ++round) {
    const unsigned queue = probationIsFull() ? kProbationQueue : kMainQueue;
    Ref ref = front(queue, spared);
    if (ref == kNoRef) ref = front(queue ^ 1, spared);
    Lookup lookup = store_.locate({likelyVictim_, ref});
    if (!lookup.found()) lookup = store_.locate({store_.tagOf(ref), ref});
    const Meta meta = Meta::read(store_.meta(ref));
    if (meta.uses() == 0 || meta.expired(call.now)) return lookup;
    if (round < kMaxRounds && giveAnotherRound(lookup, meta, call)) continue;
    const Lookup unused = sampleUnused(lookup.tag, spared);
    return unused.found() ? unused : lookup;
  }
}

void Cache::evictOne(const Field* spared, Call call) noexcept {
  const Lookup victim = chooseVictim(spared, call);
  const Meta meta = Meta::read(store_.meta(victim.place.ref));
  const bool expired = meta.expired(call.now);
  lastVictimQueue_ = meta.queue();
  if (!expired && meta.queue() == kProbationQueue) state_.ghost.add(victim.tag, store_.size());
  remove(victim, expired ? Reason::Expire : Reason::Evict, call);
}

void Cache::setLimits(const CacheLimits& limits, Call call) noexcept {
  state_.limits = limits;
  while (overLimit()) evictOne(nullptr, call);
}

void Cache::clear() noexcept {
  store_.clear();
  state_ = {state_.limits, state_.counters, {}, 0, {}};
  charged_ = {};
  counts_ = {};
  timed_ = 0;
  for (ExpiredRuns& runs : expiredRuns_) runs.clear();
}

Cache Cache::take() {
  Cache taken = std::move(*this);
  clear();  // NOLINT(bugprone-use-after-move): it keeps only numbers, which moving leaves alone
  return taken;
}

}  // namespace cuckoo
