#include "core/shared/shard.h"

#include "core/base/canonical.h"

namespace cuckoo::shared {

// Marks the shard as being changed. The mark must be stored before any change. But it is read only
// by whoever takes the lock after this thread has died, so a compiler fence is enough.
void Shard::willChange() {
  head_.phase.store(Phase::Changing, std::memory_order_relaxed);
  std::atomic_signal_fence(std::memory_order_seq_cst);
}

void Shard::recover() {
  if (head_.phase.load(std::memory_order_relaxed) != Phase::Blank) ++head_.counters.recoveries;
  clear();
}

void Shard::clear() {
  willChange();
  std::memset(reinterpret_cast<uint8_t*>(&head_) + kShardHeadRoom, 0,
              sizeof(Slot) << layout_.slotBits);
  pages_.format();
  head_.claims = head_.timed = 0;
  savePolicy({});
  bytesPassed_ = 0;
}

CUCKOO_INLINE Record Shard::findInline(const Key& key) const {
  for (Matches match = index_.matches(key.tag); match.any(); match.next()) {
    const Ref ref = match.ref();
    // Prefetch the rest of a typical record, whose cache lines would otherwise come one after
    // another.
    pages_.prefetchAt(ref, 64);
    pages_.prefetchAt(ref, 128);
    const Record record = at(ref);
    require(record.tag == key.tag);
    if (record.hasKey(pages_, key.field)) return record;
  }
  return {};
}

Record Shard::find(const Key& key) const { return findInline(key); }

Found Shard::read(const Key& key, ReadOptions options, std::vector<uint8_t>& buffer) {
  Record record = findInline(key);
  if (!record.found() || record.isClaim()) {
    if (options.uses) noteMiss(key.tag);
    return {};
  }
  if (record.meta.expired(now_)) {
    if (options.uses) ++head_.counters.misses;
    return {false, true, {}, record.meta};
  }
  Found found{true, false, {}, record.meta};
  if (options.copies) {
    // Never empty, so that it has an address.
    if (buffer.size() <= record.valueSize) buffer.resize(size_t{record.valueSize} + 1);
    found.value = record.readValue(pages_, buffer.data());
    require(matchesCodec(record.valueKind, layout_.valueCodec) &&
            isCanonical(found.value, Role::Value));
  }
  if (options.uses) {
    ++head_.counters.hits;
    if (record.meta.countUse()) record.writeFlags(pages_);
  }
  if (options.renews && record.meta.timed()) renewEntry(record);
  return found;
}

void Shard::recountHitAsMiss() {
  if (head_.counters.hits != 0) --head_.counters.hits;
  ++head_.counters.misses;
}

bool Shard::conditionHolds(const Key& key, const Record& old, const WriteOptions& options) const {
  const bool present = old.found() && !old.isClaim() && !old.meta.expired(now_);
  switch (options.condition) {
    case Condition::Absent:
      return !present;
    case Condition::Holds:
      return present && old.hasValue(pages_, options.expected);
    case Condition::Claimed: {
      const Record claim = old.isClaim() ? old : findClaim(key);
      return claim.found() && options.expected.kind == Kind::Float64 &&
             claimIn(claim).ticket == load<double>(options.expected.bytes.data);
    }
    default:
      return true;
  }
}

void Shard::account(const Record& record, int sign) {
  const auto factor = static_cast<uint32_t>(sign);
  Queue& queue = head_.queues[record.meta.queue()];
  queue.live += factor * record.size();
  (record.isClaim() ? head_.claims : queue.entries) += factor;
  if (record.meta.timed()) head_.timed += factor;
}

// Marks the record dead. Its bytes stay in their queue until they reach the front.
void Shard::remove(Record record) {
  willChange();
  repoint(record, {});
  account(record, -1);
  if (!record.isClaim() && record.meta.expired(now_)) ++head_.counters.expirations;
  record.tag = 0;
  record.writeHead(pages_);
}

// Writes an entry in the place of `old`, which may be a claim or not found. `meta` has its queue
// and its uses.
CUCKOO_INLINE void Shard::put(const Key& key, const Field& value, const Record& old, Meta meta) {
  const bool overwrites = old.found() && !old.isClaim();
  if (meta.ttl > 0) meta.flags |= Meta::kTimed;
  Record record = Record::of(key, value, meta);
  if (overwrites && record.size() == old.size()) {
    if (old.meta.expired(now_)) ++head_.counters.expirations;
    account(old, -1);
    record.ref = old.ref;
  } else {
    if (old.found()) remove(old);
    sweep();
    append(record);
  }
  record.write(pages_, key.field, value);
  account(record, 1);
}

Outcome Shard::set(const Key& key, const Field& value, const WriteOptions& options) {
  const Record old = findInline(key);
  if (!conditionHolds(key, old, options)) return Outcome::Refused;
  Meta meta{0, options.start + options.ttl, options.ttl};
  if (old.found() && !old.isClaim() && options.keepsDeadline) meta = old.meta;
  if (meta.ttl < 0 || layout_.isTooLarge(key, value)) {
    // An update that is too large is an error, which changes nothing.
    if (meta.ttl < 0 || options.condition != Condition::Holds) erase(key);
    return Outcome::Dropped;
  }

  willChange();
  if (head_.claims != 0) endRefresh(key);
  meta.flags = old.found() && !old.isClaim() ? old.meta.flagsAfterOverwrite() : noteNewKey(key.tag);
  put(key, value, old, meta);
  return Outcome::Stored;
}

// Appends a record for a key that has none.
void Shard::add(const Key& key, const Field& value, const Meta& meta) {
  willChange();
  Record record = Record::of(key, value, meta);
  append(record);
  record.write(pages_, key.field, value);
  account(record, 1);
}

bool Shard::touch(const Key& key, double ttl, std::vector<uint8_t>& buffer) {
  Record record = find(key);
  if (!record.found() || record.isClaim() || record.meta.expired(now_)) return false;
  if (ttl < 0) {
    erase(key);
  } else if (ttl > 0 && record.meta.timed()) {
    record.meta.ttl = ttl;
    renewEntry(record);
  } else if (ttl != 0 || record.meta.timed()) {
    // A deadline takes room in the record, so gaining or losing one means writing it again.
    willChange();
    put(key, read(key, {false, true}, buffer).value, record,
        {record.meta.policyFlags(), now_ + ttl, ttl});
  }
  return true;
}

// Starts the entry's TTL again.
void Shard::renewEntry(Record entry) {
  willChange();
  entry.meta.deadline = now_ + entry.meta.ttl;
  entry.writeHead(pages_);
}

void Shard::walkOn(Walk& walk, double share, const Visitor& visit) const {
  const Queue& queue = head_.queues[walk.queue];
  require(queue.length <= layout_.capacity);
  std::vector<uint8_t> bytes;
  while (walk.passed < share * queue.length) {
    const Record record = at(walk.passed == 0 ? queue.front : walk.next);
    walk.passed += record.size();
    walk.next = pages_.skip(record.ref, record.size());
    if (record.dead() || record.isClaim() || isDue(record)) continue;
    bytes.resize(size_t{record.keySize} + record.valueSize + 1);
    pages_.read(record.keyAt, bytes.data(), record.keySize);
    visit({{record.keyKind, {bytes.data(), record.keySize}}, record.tag},
          record.readValue(pages_, &bytes[record.keySize]), record.meta);
  }
}

void Shard::adopt(const Key& key, const Field& value, const Meta& meta) {
  if (!layout_.isTooLarge(key, value) && !find(key).found()) add(key, value, meta);
}

bool Shard::erase(const Key& key) {
  endRefresh(key);
  const Record record = find(key);
  if (!record.found()) return false;
  remove(record);
  return !record.isClaim() && !record.meta.expired(now_);
}

void Shard::eraseIfExpired(const Key& key) {
  const Record record = find(key);
  if (!record.isClaim() && record.meta.expired(now_)) remove(record);
}

void Shard::copyKeys(uint32_t part, uint32_t parts, Keys& keys) const {
  keys.items.clear();
  keys.bytes.assign(1, 0);  // so that it has an address
  for (uint32_t bucket = 0; bucket < index_.buckets(); ++bucket) {
    for (const unsigned slot : index_.usedSlots(bucket)) {
      const Slot item = index_.at(bucket, slot);
      if (scaleTo(item.tag, parts) != part) continue;
      const Record record = at(item.ref);
      const auto start = static_cast<uint32_t>(keys.bytes.size());
      require(record.tag == item.tag && start + record.keySize <= layout_.capacity);
      if (record.isClaim()) continue;
      keys.bytes.resize(size_t{start} + record.keySize);
      pages_.read(record.keyAt, keys.bytes.data() + start, record.keySize);
      keys.items.push_back({record.keyKind, start, record.keySize, record.tag});
      require(matchesCodec(record.keyKind, layout_.keyCodec));
    }
  }
}

}  // namespace cuckoo::shared
