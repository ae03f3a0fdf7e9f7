#include "core/cache/cache.h"

#include "core/base/canonical.h"

namespace cuckoo {
namespace {

// Entries checked for expiry at each write. A write adds one at most, so expired entries stay
// below about half the number of unexpired ones.
constexpr int kSweepSteps = 4;
// Removing an entry takes about as long as looking at this many.
constexpr int kRemovalEffort = 8;

}  // namespace

uint64_t Cache::cost(const Entry& entry) {
  const uint64_t value =
      std::max<uint64_t>(entry.value.bytes.size, Meta::read(entry.meta.data).weight);
  return kEntryOverhead + entry.meta.size + entry.key.bytes.size + value;
}

CUCKOO_INLINE bool Cache::isTooLarge(const Entry& entry, const Meta& meta) const {
  const uint64_t largestEntry = config().largestEntry();
  return largestEntry != 0 && sizeOf({cost(entry), meta.weight}) > largestEntry;
}

// `meta` has only the policy's flags. This adds those of the numbers that the entry needs.
CUCKOO_INLINE Bytes Cache::writeMeta(Meta meta, const Field& value, Meta::Buffer& buffer) const {
  if (meta.ttl > 0) meta.flags |= Meta::kTimed;
  if (config().usesCustomSizes() || meta.weight > value.bytes.size) meta.flags |= Meta::kWeighed;
  return meta.write(buffer.data());
}

void Cache::account(const Meta& meta, uint64_t cost, int sign) {
  const auto factor = static_cast<uint64_t>(sign);
  QueueTotals& totals = totals_[meta.queue()];
  totals.bytes += factor * cost;
  totals.weight += factor * meta.weight;
  totals.count += static_cast<uint32_t>(sign);
  if (meta.timed()) timed_ += static_cast<uint32_t>(sign);
}

// For an entry that has a deadline. Returns false if that has passed, and otherwise starts the TTL
// again if `renews`.
bool Cache::checkDeadline(Ref ref, bool renews, double now) noexcept {
  Meta meta = Meta::read(store_.meta(ref));
  if (meta.expired(now)) return false;
  if (!renews) return true;
  meta.deadline = now + meta.ttl;
  meta.write(store_.editMeta(ref));
  ExpiredRuns& runs = expiredRuns_[meta.queue()];
  if (!runs.empty()) runs.exclude(store_.sequenceOf(ref));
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

bool Cache::set(const Key& key, const Field& value, const WriteOptions& options, Context context) {
  Lookup lookup = store_.find(key);

  Meta meta{0, options.start + options.ttl, options.ttl, options.weight};
  Reason reason = Reason::Set;
  if (lookup.found()) {
    const Meta old = Meta::read(store_.meta(lookup.place.ref));
    if (old.expired(context.now)) reason = Reason::Expire;
    if (options.keepsDeadline) meta = {0, old.deadline, old.ttl, options.weight};
    meta.flags = old.flagsAfterOverwrite();
  } else {
    meta.flags = flagsOfNewKey(key.tag);
  }
  Meta::Buffer buffer;
  const Entry entry{key.field, value, writeMeta(meta, value, buffer)};

  const bool tooLarge = isTooLarge(entry, meta);
  if (meta.ttl < 0 || tooLarge) {
    if (tooLarge) ++oversized_;
    if (lookup.found()) remove(lookup, reason, context);
    return false;
  }
  // Storing comes first, as the one step that can fail.
  if (lookup.found()) {
    lookup.place.ref = overwrite(lookup, entry, reason, context);
  } else {
    store_.insert(entry, key.tag, meta.queue());
    state_.adaptive.noteInsert(key.tag, store_.size());
  }
  admit(entry);
  if (lookup.found() && config().policy == Policy::Lru) makeNewest(lookup, context);
  if (timed_ != 0) sweep(context);
  makeRoom(&key.field, context);
  return true;
}

// Returns the entry's new ref.
Ref Cache::overwrite(const Lookup& lookup, const Entry& entry, Reason reason, Context context) {
  const Entry old = store_.entry(lookup.place.ref);
  const Meta oldMeta = Meta::read(old.meta.data);
  const uint64_t oldCost = cost(old);
  if (context.listener != nullptr) context.listener->removing(old, reason, true);
  expiredRuns_[oldMeta.queue()].exclude(store_.sequenceOf(lookup.place.ref));
  const Ref ref = store_.replace(lookup, entry);
  account(oldMeta, oldCost, -1);
  if (reason == Reason::Expire) ++state_.counters.expirations;
  return ref;
}

void Cache::remove(const Lookup& lookup, Reason reason, Context context) noexcept {
  const Entry entry = store_.entry(lookup.place.ref);
  if (context.listener != nullptr) context.listener->removing(entry, reason, false);
  account(Meta::read(entry.meta.data), cost(entry), -1);
  if (reason == Reason::Evict) ++state_.counters.evictions;
  if (reason == Reason::Expire) ++state_.counters.expirations;
  store_.erase(lookup);
}

bool Cache::erase(const Key& key, Context context) noexcept {
  const Lookup lookup = store_.find(key);
  if (!lookup.found()) return false;
  const bool expired = Meta::read(store_.meta(lookup.place.ref)).expired(context.now);
  remove(lookup, expired ? Reason::Expire : Reason::Delete, context);
  return !expired;
}

bool Cache::purge(Purge& purge, int effort, Context context) noexcept {
  for (; effort > 0; --effort) {
    const Ref ref = store_.next(purge.queue, purge.cursor);
    if (ref == kNoRef) return false;
    const Meta meta = Meta::read(store_.meta(ref));
    if (meta.expired(context.now)) {
      remove(store_.locate({store_.tagOf(ref), ref}), Reason::Expire, context);
      effort -= kRemovalEffort;
    } else if (meta.timed()) {
      purge.earliest = std::min(purge.earliest, meta.deadline);
    }
  }
  return true;
}

void Cache::sweep(Context context) noexcept {
  // There is no sweep under LRU, which must evict exactly what lru-cache does. The room that a
  // sweep made would keep entries that lru-cache evicts.
  if (config().policy == Policy::Lru || grace_ == HUGE_VAL) return;
  context.now -= grace_;
  for (int step = 0; step < kSweepSteps; ++step) {
    if (!purge(state_.sweep, 1, context)) state_.sweep = {state_.sweep.queue ^ 1, {}};
  }
}

void Cache::configure(const CacheConfig& config, Context context) noexcept {
  if (config.policy != state_.config.policy) {
    state_.ghost = {};
    state_.adaptive = {};
  }
  state_.config = config;
  tuneStore();
  makeRoom(nullptr, context);
}

void Cache::clear() noexcept {
  store_.clear();
  state_ = {state_.config, state_.counters, {}, {}, {}};
  totals_ = {};
  timed_ = 0;
  for (ExpiredRuns& runs : expiredRuns_) runs.clear();
}

Cache Cache::take() {
  Store empty = store_.emptied();
  Cache taken = std::move(*this);
  store_ = std::move(empty);
  tuneStore();
  clear();  // NOLINT(bugprone-use-after-move): it keeps only numbers, which moving leaves alone
  return taken;
}

void Cache::inherit(const Entry& old, Tag tag, const CacheConfig& oldConfig, double now) {
  Meta meta = Meta::read(old.meta.data);
  const Settings& settings = store_.settings();
  if (meta.expired(now - grace_) || !matchesCodec(old.key.kind, settings.keyCodec) ||
      !matchesCodec(old.value.kind, settings.valueCodec))
    return;
  meta.flags = config().policy == Policy::Lru ? Meta::kInMain : meta.policyFlags();
  // A size means nothing in another unit.
  const bool sameUnit = config().maxBytes != 0
                            ? oldConfig.maxBytes != 0
                            : config().usesCustomSizes() && oldConfig.usesCustomSizes();
  if (!sameUnit) meta.weight = 0;
  Meta::Buffer buffer;
  const Entry entry{old.key, old.value, writeMeta(meta, old.value, buffer)};
  if (isTooLarge(entry, meta)) return;
  store_.insert(entry, tag, meta.queue());
  admit(entry);
  makeRoom(nullptr, {now});
  state_.counters = {};
  store_.forgetChains();
}

}  // namespace cuckoo
