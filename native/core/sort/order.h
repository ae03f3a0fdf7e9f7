// The entries of a map or set in sorted order, as a list of where they lie.
#pragma once

#include <variant>

#include "core/readonly/table.h"
#include "core/store/store.h"

namespace cuckoo::sort {

struct Options {
  bool byValue = false;
  bool descending = false;
  uint32_t limit = UINT32_MAX;
};

// Below, `Table` is a Store or a readonly::Table. An entry's id is its ref in the one, and its
// index in the other.
class Order {
 public:
  // `ids` holds a uint32_t for each entry.
  Order(Block ids, uint64_t changes) : ids_(std::move(ids)), changes_(changes) {}

  [[nodiscard]] size_t size() const { return ids_.size() / sizeof(uint32_t); }
  [[nodiscard]] size_t bytes() const { return ids_.size(); }

  // As Store::walk, over the table that was sorted. An entry's sequence number is its position
  // here.
  template <class Table, class Visit>
  CUCKOO_INLINE void walk(const Table& table, Cursor& cursor, Visit visit) const {
    constexpr size_t kAhead = 32;
    if (table.changes() != changes_) {
      throw std::invalid_argument(
          "The collection has changed since sorted() was called; use clone().sorted() to change it "
          "while iterating");
    }
    const auto* ids = ids_.as<uint32_t>();
    for (bool more = true; more && cursor.sequence < size();) {
      const Sequence position = cursor.sequence++;
      if (position + kAhead < size()) table.prefetchEntry(ids[position + kAhead]);
      more = visit(table.entry(ids[position]), position);
    }
  }

 private:
  Block ids_;
  uint64_t changes_;
};

// A stable sort, by JavaScript's `<`, with NaN last. It takes 24 bytes for each entry, or for twice
// `limit` entries if that is less. If what it sorts by is neither all strings nor all numbers and
// bigints, it gives the sequence number of the first entry that breaks that rule.
std::variant<Order, Sequence> sorted(const Store& store, const Options& options);
std::variant<Order, Sequence> sorted(const readonly::Table& table, const Options& options);

}  // namespace cuckoo::sort
