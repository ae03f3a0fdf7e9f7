#include "core/store/store.h"

namespace cuckoo {
namespace {

// Records moved between two rounds of index updates: enough misses to keep a core busy.
constexpr size_t kMoveBatch = 32;
static_assert(kMoveBatch <= kBatchLimit);

// See limitDeadSpace.
constexpr uint64_t kDeadBytesEach = 4;
// Dead space below 1/64 of the live bytes is never worth the moves to reclaim it.
constexpr uint64_t kLeastDeadShare = 64;
// About what a policy's history of evictions takes for each entry.
constexpr uint64_t kPolicyBytesEach = 4;
// A small cache may exceed its budget by this much, since staying closer is not worth the moves.
constexpr uint64_t kLeastHeadroom = uint64_t{8} << 20;

[[noreturn]] void throwTooManyEntries() {
  throw LimitError("A collection holds at most 2^30 entries");
}

}  // namespace

void Store::prefetchEntries(const Tag* tags, size_t count, Record* candidates) const {
  index_.prefetchBuckets(tags, count);
  for (size_t i = 0; i < count; ++i)
    candidates[i] = index_.find(tags[i], [this](Place first) { return records_.at(first.ref); });
  // Absent keys are left out. Their address is null, which no TLB holds, so each prefetch of it
  // would walk the page tables.
  std::array<const uint8_t*, kBatchLimit> starts;
  size_t found = 0;
  for (size_t i = 0; i < count; ++i) {
    starts[found] = candidates[i].start();
    found += candidates[i].found() ? 1 : 0;
  }
  for (size_t i = 0; i < found; ++i) prefetch(starts[i]);
  for (size_t i = 0; i < found; ++i) prefetch(starts[i], records_.reach());
}

void Store::insert(const Entry& entry, Tag tag, unsigned queue) {
  if (size() >= settings_.tuning.maxEntries) throwTooManyEntries();
  const Ref ref = records_.append(queue, entry, tag);
  try {
    // Once the hash is keyed there is no further defence, and the stash takes what it must.
    if (!index_.insert({tag, ref}, hasher_.keyed() ? SIZE_MAX : Index::kStashLimit)) {
      switchToKeyedHash();
    }
  } catch (...) {
    records_.erase(ref);
    throw;
  }
  ++changes_;
  compactIfDue();
}

Ref Store::replace(const Lookup& lookup, const Entry& entry) {
  const Ref ref = records_.replace(lookup.place.ref, entry, lookup.tag);
  // A set's entry is replaced only by itself.
  if (kind() != CollectionKind::Set || ref != lookup.place.ref) ++changes_;
  if (ref != lookup.place.ref) index_.repoint(lookup.tag, lookup.place, ref);
  return compactIfDue(1, ref);
}

Ref Store::requeue(const Lookup& lookup, unsigned queue, uint8_t firstMetaByte) {
  const Ref ref = records_.requeue(lookup.place.ref, queue);
  *editMeta(ref) = firstMetaByte;
  if (ref != lookup.place.ref) index_.repoint(lookup.tag, lookup.place, ref);
  return compactIfDue(1, ref);
}

void Store::erase(const Lookup& lookup) noexcept {
  index_.erase(lookup.tag, lookup.place);
  records_.erase(lookup.place.ref);
  ++changes_;
  compactIfDue();
}

Store::Room Store::makeRoom(Room wanted) {
  const uint32_t entries =
      std::min({wanted.entries, settings_.tuning.maxEntries - size(), index_.makeRoomInStash()});
  return {entries, records_.makeRoom(entries, wanted.bytes)};
}

Store Store::emptied() const {
  Store empty(settings_);
  empty.records_.continueFrom(records_);
  return empty;
}

void Store::clear() noexcept {
  hasher_ = KeyHasher(settings_.seed, false, settings_.tuning.tagMask);
  index_ = Index(settings_);
  records_.clear();
  ++changes_;
}

void Store::reserve(uint32_t entries) {
  if (entries > settings_.tuning.maxEntries) throwTooManyEntries();
  index_.reserve(entries);
}

void Store::shrinkToFit() {
  if (size() == 0) {
    clear();
    return;
  }
  Index fitted(settings_);
  fitted.adopt({}, index_.evictions());
  // Growing from nothing, unlike reserving, splits only the segments that need it.
  index_ = reindexed(hasher_, std::move(fitted));
  ++changes_;
  records_.scheduleFullPass();
  while (records_.compactionIsDue()) compactSome();
}

template <class Visit>
void Store::forEachRef(Visit visit) const {
  for (unsigned queue = 0; queue < kQueues; ++queue) {
    Cursor cursor;
    for (Ref ref = next(queue, cursor); ref != kNoRef; ref = next(queue, cursor)) visit(ref);
  }
}

Index Store::reindexed(const KeyHasher& hasher, Index index) const {
  forEachRef([&](Ref ref) { index.insert({hasher.tag(entry(ref).key), ref}); });
  return index;
}

// The one step that is proportional to the table. It happens at most once, and only under attack
// or with an eviction cap too low for the depth.
void Store::switchToKeyedHash() {
  const KeyHasher keyed(settings_.seed, true, settings_.tuning.tagMask);
  Index empty(settings_);
  empty.adopt({}, index_.evictions());
  empty.reserveBits(index_.shape().reservedBits);
  index_ = reindexed(keyed, std::move(empty));
  hasher_ = keyed;
  forEachRef([&](Ref ref) {
    if (records_.at(ref).form() == Record::Form::Wide)
      records_.edit(ref).setWideTag(keyed.tag(entry(ref).key));
  });
}

// Speeds up a cache's compaction if it has too much dead space. Normally it may have an eighth of
// its live bytes, plus kDeadBytesEach for each entry. That second part is covered by what an entry
// is charged beyond its record, and spares the smallest records most of their moves. But stubs, or
// an index that was sized for more entries, can leave less room than that under the ceiling of 1.25
// times the budget. The allowance then shrinks to the room that is left.
void Store::limitDeadSpace() noexcept {
  const uint64_t live = records_.live();
  const uint64_t dead = records_.dead();
  const uint64_t least = live / kLeastDeadShare;
  if (dead <= least && !records_.prefersSmallChunks()) return;
  uint64_t allowed = live / 8 + kDeadBytesEach * size();
  if (budget_ != 0) {
    const uint64_t ceiling = budget_ + std::max(budget_ / 4, kLeastHeadroom);
    const uint64_t others = bytes() - dead + kPolicyBytesEach * size();
    const uint64_t room = ceiling - std::min(ceiling, others);
    records_.preferSmallChunks(room < allowed);
    allowed = std::clamp(room, least, allowed);
  }
  if (dead > allowed) records_.speedUpCompaction(dead - allowed);
}

Ref Store::compactSome(Ref followed) noexcept {
  std::array<Move, kMoveBatch> moves;
  std::array<Tag, kMoveBatch> tags{};
  const size_t count = records_.compact(moves.data(), moves.size());
  changes_ += count;
  for (size_t i = 0; i < count; ++i) tags[i] = tagOf(moves[i].to);
  index_.prefetchBuckets(tags.data(), count);
  for (size_t i = 0; i < count; ++i) {
    index_.repoint(tags[i], index_.findRef({tags[i], moves[i].from}), moves[i].to);
    if (moves[i].from == followed) followed = moves[i].to;
  }
  return followed;
}

}  // namespace cuckoo
