// Many keys at once, so that the cache misses of their lookups overlap.
#pragma once

#include <array>
#include <bitset>

#include "core/store/store.h"

namespace cuckoo {

// An array of Fields, which only view their bytes. It keeps each member in an array of its own,
// because a std::array<Field> would be initialized whole each time that a batch is made.
class Fields {  // NOLINT(*-member-init): only what is written is read
 public:
  CUCKOO_INLINE Field operator[](size_t i) const { return {kinds_[i], {data_[i], sizes_[i]}}; }

  CUCKOO_INLINE void put(size_t i, const Field& field) {
    kinds_[i] = field.kind;
    data_[i] = field.bytes.data;
    sizes_[i] = field.bytes.size;
  }

 private:
  std::array<Kind, kBatchLimit> kinds_;
  std::array<const uint8_t*, kBatchLimit> data_;
  std::array<size_t, kBatchLimit> sizes_;
};

// Add the keys, prefetch, and then look each one up. The keys' bytes stay the caller's. `Table` is
// a Store, or a readonly::Table, for which there is no `find`.
template <class Table>
class Batch {  // NOLINT(*-member-init): only what is written is read
 public:
  explicit Batch(const Table& table) : table_(&table), keyed_(table.hasher().keyed()) {}

  [[nodiscard]] const Table& table() const { return *table_; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] CUCKOO_INLINE Field field(size_t i) const { return keys_[i]; }

  [[nodiscard]] CUCKOO_INLINE Key key(size_t i) const {
    // An insert may have changed the hash function since the tags were made.
    return table_->hasher().keyed() == keyed_ ? Key{keys_[i], tags_[i]} : rehashed(i);
  }

  // The key's tag must come from this table's hasher, and the batch must not be full.
  CUCKOO_INLINE void add(const Key& key) {
    keys_.put(size_, key.field);
    tags_[size_++] = key.tag;
  }

  void clear() {
    size_ = 0;
    keyed_ = table_->hasher().keyed();
  }

  // Starts loading all that the lookups will read.
  void prefetch() {
    table_->prefetchEntries(tags_.data(), size_, candidates_.data());
    asked_.reset();
  }

  // The record of key `i`. The table must not have changed since `prefetch`.
  [[nodiscard]] CUCKOO_INLINE auto recordOf(size_t i) const {
    return table_->recordOf({keys_[i], tags_[i]}, candidates_[i]);
  }

  // Looks key `i` up, for a caller that changes the entries one after another. Since `prefetch`,
  // the store may have gained only keys that were first passed to this function.
  [[nodiscard]] CUCKOO_INLINE Lookup find(size_t i) {
    const Key wanted = key(i);
    return isSurelyAbsent(i) ? Lookup{wanted.tag, {}} : table_->find(wanted);
  }

  // As `find`, with the record.
  [[nodiscard]] CUCKOO_INLINE Located located(size_t i) {
    return isSurelyAbsent(i) ? Located{} : table_->located(key(i));
  }

 private:
  // A key is absent if `prefetch` found no slot with its tag, and no earlier key of the batch can
  // be the same. That holds for most keys in a fill, which then need no second lookup.
  CUCKOO_INLINE bool isSurelyAbsent(size_t i) {
    if (candidates_[i].found()) return false;
    auto mayRepeat = asked_[tags_[i] % asked_.size()];
    const bool isFirst = !mayRepeat;
    mayRepeat = true;
    return isFirst;
  }

  [[nodiscard]] CUCKOO_NOINLINE Key rehashed(size_t i) const {
    return table_->hasher().key(keys_[i]);
  }

  const Table* table_;
  bool keyed_;
  size_t size_ = 0;
  Fields keys_;
  std::array<Tag, kBatchLimit> tags_;
  std::array<typename Table::Candidates, kBatchLimit> candidates_;
  // A filter by tag. It has every key without a candidate that was asked about, and by chance a few
  // others.
  std::bitset<32 * kBatchLimit> asked_;
};

}  // namespace cuckoo
