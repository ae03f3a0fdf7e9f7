// A cuckoo table of fixed size, whose caller chooses the buckets and owns the items' bytes.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/base/settings.h"
#include "core/memory/block.h"
#include "core/store/index/eviction.h"

namespace cuckoo {

struct TableItem {
  uint64_t id = 0;
  uint32_t bucket1 = 0;
  uint32_t bucket2 = 0;
};

struct TableSettings {
  uint32_t buckets = 0;
  uint32_t depth = 0;
  uint32_t itemSize = 0;
  uint32_t maxEvictions = MAX_EVICTIONS;
  uint64_t seed = 0;
  std::u16string name;

  [[nodiscard]] uint64_t slots() const { return uint64_t{buckets} * depth; }
  [[nodiscard]] uint64_t dataSize() const { return slots() * itemSize; }
  [[nodiscard]] bool valid() const {
    return buckets >= 1 && depth >= 1 && depth <= UINT8_MAX && slots() <= kMaxEntries &&
           itemSize >= 1 && itemSize <= kMaxEntries && maxEvictions <= kEvictionCapLimit;
  }
};

// Slots are numbered bucket * depth + slot. Each `data` argument has dataSize() bytes; it is passed
// to every call because its owner may move or free it between calls.
class FixedTable {
 public:
  FixedTable(TableSettings settings, const EvictionState& evictions)
      : settings_(std::move(settings)),
        cells_(settings_.slots() * sizeof(TableItem)),
        evictions_(evictions) {}

  [[nodiscard]] const TableSettings& settings() const { return settings_; }
  [[nodiscard]] const EvictionState& evictions() const { return evictions_; }
  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] size_t bytes() const { return cells_.size(); }

  [[nodiscard]] bool inRange(const TableItem& item) const {
    return item.bucket1 < settings_.buckets && item.bucket2 < settings_.buckets;
  }
  [[nodiscard]] std::array<uint32_t, 2> bucketsFor(uint64_t id) const;
  [[nodiscard]] std::optional<TableItem> at(uint32_t slot) const;
  [[nodiscard]] std::optional<uint32_t> find(const TableItem& item) const;

  // Adds an item whose buckets are in range. `bytes` may lie inside `data`. Returns false, with
  // nothing changed, if there is no room.
  bool insert(const TableItem& item, const uint8_t* bytes, uint8_t* data);
  void remove(uint32_t slot, uint8_t* data);
  // Records an item in a free slot. The caller copies its bytes.
  void fill(uint32_t slot, const TableItem& item);

 private:
  class Chain;

  [[nodiscard]] std::optional<uint32_t> freeSlot(uint32_t bucket) const;
  void write(uint32_t slot, const TableItem& item);

  TableSettings settings_;
  Block cells_;  // TableItems with bucket1 raised by one, so that zeroed memory is empty
  EvictionState evictions_;
  uint32_t size_ = 0;
};

}  // namespace cuckoo
