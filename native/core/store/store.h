// An insertion-ordered hash table: what maps, sets and caches have in common.
#pragma once

#include <optional>
#include <tuple>

#include "core/store/index/index.h"
#include "core/store/records/records.h"

namespace cuckoo {

// The result of a lookup. It holds until the store next changes.
struct Lookup {
  Tag tag = 0;
  Place place;

  [[nodiscard]] bool found() const { return place.found(); }
};

// A record and its place, for a caller that reads the entry and may then change or move it.
struct Located {
  Place place;
  Record record;

  [[nodiscard]] bool found() const { return record.found(); }
};

// If a call throws, the entries and their order are as they were. Copying a store clones it.
// Entries passed in must not view the store's own memory.
class Store {
 public:
  // While one of these lives no record moves, except one that is replaced. Its destructor catches
  // up on the compaction for `operations` operations.
  class CompactionPause {
   public:
    CompactionPause(Store& store, size_t operations) : store_(store), operations_(operations) {
      store_.records_.pauseCompaction(true);
    }
    CompactionPause(const CompactionPause&) = delete;
    CompactionPause& operator=(const CompactionPause&) = delete;
    ~CompactionPause() {
      store_.records_.pauseCompaction(false);
      store_.compactIfDue(operations_);
    }

   private:
    Store& store_;
    size_t operations_;
  };

  // What prefetchEntries has found out about a key: the first record with its tag, if any.
  using Candidates = Record;

  // A number of sets, and the bytes of their records.
  struct Room {
    uint32_t entries = 0;
    uint32_t bytes = 0;
  };

  explicit Store(const Settings& settings, bool keyed = false)
      : hasher_(settings.seed, keyed, settings.tuning.tagMask),
        index_(settings),
        records_(settings),
        settings_(settings) {}

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] CollectionKind kind() const { return settings_.kind; }
  [[nodiscard]] const KeyHasher& hasher() const { return hasher_; }
  [[nodiscard]] const Index& index() const { return index_; }
  [[nodiscard]] const Records& records() const { return records_; }
  [[nodiscard]] uint32_t size() const { return index_.size(); }
  [[nodiscard]] size_t bytes() const { return index_.bytes() + records_.bytes(); }

  // Rises whenever an entry of a map or set is added, changed, removed or moved.
  [[nodiscard]] uint64_t changes() const { return changes_; }

  CUCKOO_INLINE void prefetchEntry(Ref ref) const {
    prefetch(records_.at(ref).start());
    prefetch(records_.at(ref).start(), records_.reach());
  }
  [[nodiscard]] CUCKOO_INLINE Entry entry(Ref ref) const { return entry(records_.at(ref)); }
  [[nodiscard]] CUCKOO_INLINE Entry entry(Record record) const { return records_.entry(record); }
  [[nodiscard]] CUCKOO_INLINE Field valueOf(Record record, const Field& key) const {
    return records_.valueOf(record, key);
  }
  [[nodiscard]] const uint8_t* meta(Ref ref) const { return records_.at(ref).meta(); }
  CUCKOO_INLINE uint8_t* editMeta(Ref ref) { return records_.edit(ref).meta(); }
  CUCKOO_INLINE Ref next(unsigned queue, Cursor& cursor) const {
    return records_.next(queue, cursor);
  }
  // Calls visit(entry, sequence) for each entry from the cursor on, until it returns false.
  template <class Visit>
  CUCKOO_INLINE void walk(unsigned queue, Cursor& cursor, Visit visit) const {
    walkWithRefs(queue, cursor, [&](Ref /*ref*/, const Entry& entry, Sequence sequence) {
      return visit(entry, sequence);
    });
  }
  // The same over all of a map or set, with visit(ref, entry, sequence).
  template <class Visit>
  CUCKOO_INLINE void forEachEntry(Visit visit) const {
    Cursor cursor;
    walkWithRefs(0, cursor, visit);
  }
  [[nodiscard]] Sequence sequenceOf(Ref ref) const { return records_.sequenceOf(ref); }

  [[nodiscard]] CUCKOO_INLINE Lookup find(const Field& key, Tag tag) const {
    return {tag, index_.find(tag, HoldsKey<Place>{records_, key})};
  }
  [[nodiscard]] CUCKOO_INLINE Lookup find(const Key& key) const { return find(key.field, key.tag); }
  [[nodiscard]] CUCKOO_INLINE Lookup find(const Field& key) const {
    return find(key, hasher_.tag(key));
  }

  // As find, for a caller that will only read the entry.
  [[nodiscard]] CUCKOO_INLINE Record recordOf(const Key& key) const {
    return index_.find(key.tag, HoldsKey<Record>{records_, key.field});
  }

  [[nodiscard]] CUCKOO_INLINE Located located(const Key& key) const {
    return index_.find(key.tag, HoldsKey<Located>{records_, key.field});
  }

  // As recordOf, if the store has not changed since prefetchEntries gave the candidate.
  [[nodiscard]] CUCKOO_INLINE Record recordOf(const Key& key, Record candidate) const {
    return !candidate.found() || records_.holdsKey(candidate, key.field) ? candidate
                                                                         : recordOf(key);
  }

  [[nodiscard]] CUCKOO_INLINE Tag tagOf(Ref ref) const { return records_.at(ref).tag(hasher_); }
  [[nodiscard]] Lookup locate(Slot item) const { return {item.tag, index_.findRef(item)}; }

  // Starts loading all that lookups of up to kBatchLimit tags will read. For each tag it gives the
  // first record that has it, which is nearly always the key's.
  void prefetchEntries(const Tag* tags, size_t count, Record* candidates) const;

  // Adds an entry whose key is absent.
  void insert(const Entry& entry, Tag tag, unsigned queue = 0);
  // Gives the entry new contents. Returns its new ref; its bucket and slot stay the same.
  Ref replace(const Lookup& lookup, const Entry& entry);
  // Moves the entry to the back of a queue, with a new first byte of meta. Returns as `replace`
  // does.
  Ref requeue(const Lookup& lookup, unsigned queue, uint8_t firstMetaByte);
  void expectRequeues(bool expected) { records_.expectRequeues(expected); }
  // Makes compaction work harder whenever bytes() nears 1.25 times this. 0 means no budget.
  void setBudget(uint64_t bytes) { budget_ = bytes; }
  void erase(const Lookup& lookup) noexcept;

  void set(const Lookup& lookup, const Entry& entry) {
    if (lookup.found()) {
      replace(lookup, entry);
    } else {
      insert(entry, lookup.tag);
    }
  }

  // For a map. Adds to the number of the key that was looked up, or to 0 if it is absent. Returns
  // the sum; or nothing, with nothing changed, if its value is no number.
  CUCKOO_INLINE std::optional<double> increment(const Key& key, const Located& old, double by) {
    const Field number = old.found() ? valueOf(old.record, key.field) : Field{};
    if (old.found() && !isNumber(number)) return std::nullopt;
    const double sum = (old.found() ? numberOf(number) : 0) + by;
    std::array<uint8_t, 8> bytes;
    const Field value = numberField(sum, Role::Value, bytes.data());
    if (value.kind == number.kind && old.record.form() == Record::Form::Short) {
      records_.overwrite(old.place.ref, number, value);
      ++changes_;
    } else {
      set({key.tag, old.place}, {key.field, value, {}});
    }
    return sum;
  }

  // For the WriteBuffer of a map or set. Allocates ahead, and returns how much of `wanted`
  // `setInRoom` is now sure to take.
  Room makeRoom(Room wanted);
  // As `set`, but it cannot fail. Compaction must be paused, nothing else may have changed the
  // store since `makeRoom`, and the index must take the key without growing.
  CUCKOO_INLINE void setInRoom(const Lookup& lookup, const Entry& entry) noexcept {
    if (lookup.found()) {
      replace(lookup, entry);
    } else {
      index_.insertInRoom({lookup.tag, records_.append(0, entry, lookup.tag)});
      ++changes_;
    }
  }

  // A new store like this one, in which its open iterators can go on.
  [[nodiscard]] Store emptied() const;
  // Frees everything. The store is then as if new, without a reservation.
  void clear() noexcept;
  void forgetChains() { index_.forgetChains(); }
  void reserve(uint32_t entries);
  void shrinkToFit();

  // For the snapshot reader. A store for which `adopt` returned false must be discarded.
  void adoptShape(const Index::Shape& shape, const EvictionState& evictions) {
    index_.adopt(shape, evictions);
  }
  Block& offeredChunk() { return records_.offeredChunk(); }
  bool adopt(const Entry& entry, Tag tag, unsigned queue, uint32_t bucket, unsigned slot) {
    return index_.fill({tag, records_.append(queue, entry, tag)}, bucket, slot);
  }

 private:
  // The check that Index::find makes of each slot with the right tag. `Result` is a Place, a Record
  // or a Located. It is no lambda, since not every compiler can force those inline.
  template <class Result>
  struct HoldsKey {
    const Records& records;
    Field key;

    CUCKOO_INLINE Result operator()(Place place) const {
      const Record record = records.at(place.ref);
      if (!records.holdsKey(record, key)) return {};
      return std::get<Result>(std::tuple(place, record, Located{place, record}));
    }
  };

  template <class Visit>
  CUCKOO_INLINE void walkWithRefs(unsigned queue, Cursor& cursor, Visit visit) const {
    // About a batch of small entries, which then arrives while the caller works on this one.
    constexpr size_t kAhead = 2048;
    records_.walk(queue, cursor, [&](Ref ref, Record record, Sequence sequence) {
      prefetch(record.start(), kAhead);
      return visit(ref, entry(record), sequence);
    });
  }

  template <class Visit>
  void forEachRef(Visit visit) const;
  [[nodiscard]] Index reindexed(const KeyHasher& hasher, Index index) const;
  void switchToKeyedHash();
  Ref compactSome(Ref followed = kNoRef) noexcept;
  void limitDeadSpace() noexcept;
  // Does the compaction that this many operations have made due. Returns where the record at
  // `followed` is afterwards, which spares its caller another lookup.
  Ref compactIfDue(size_t operations = 1, Ref followed = kNoRef) noexcept {
    if (settings_.kind == CollectionKind::Cache) limitDeadSpace();
    // However much is due, one operation stays within tens of microseconds.
    constexpr size_t kMaxBatches = 32;
    for (size_t left = kMaxBatches * operations; left != 0 && records_.compactionIsDue(); --left)
      followed = compactSome(followed);
    return followed;
  }

  KeyHasher hasher_;
  Index index_;
  Records records_;
  Settings settings_;
  uint64_t budget_ = 0;
  uint64_t changes_ = 0;
};

}  // namespace cuckoo
