#include "core/table/fixed_table.h"

#include "core/hash/key_hasher.h"

namespace cuckoo {

// The table as placeByEviction sees it. Only ids and buckets move while a chain is tried; the
// slots it passes are noted, so that the items' bytes can follow once it has succeeded.
class FixedTable::Chain {
 public:
  explicit Chain(FixedTable& table) : table_(table) {}

  [[nodiscard]] unsigned depth() const { return table_.settings_.depth; }
  [[nodiscard]] TableItem at(uint32_t bucket, unsigned slot) const {
    return table_.at(bucket * depth() + slot).value_or(TableItem{});
  }
  static uint32_t alternate(const TableItem& item, uint32_t bucket) {
    return item.bucket1 ^ item.bucket2 ^ bucket;
  }
  [[nodiscard]] bool hasRoom(uint32_t bucket) const { return table_.freeSlot(bucket).has_value(); }

  TableItem exchange(uint32_t bucket, unsigned slot, const TableItem& item) {
    const TableItem evicted = at(bucket, slot);
    table_.write(bucket * depth() + slot, item);
    note(bucket * depth() + slot);
    return evicted;
  }

  void put(uint32_t bucket, const TableItem& item) {
    const uint32_t slot = table_.freeSlot(bucket).value_or(0);
    table_.fill(slot, item);
    note(slot);
  }

  bool place(const TableItem& item, const uint8_t* bytes, uint8_t* data) {
    const TableSettings& settings = table_.settings_;
    // Allocated before anything moves.
    std::vector<uint8_t> carried(bytes, bytes + settings.itemSize);
    slots_.reserve(size_t{settings.maxEvictions} + 1);
    if (!placeByEviction(*this, item, item.bucket1, settings.maxEvictions, table_.evictions_)) {
      return false;
    }
    for (const size_t slot : slots_) {
      std::swap_ranges(carried.begin(), carried.end(), data + slot * settings.itemSize);
    }
    return true;
  }

 private:
  // A chain that succeeds passes at most maxEvictions + 1 slots, for which there is room. Any more
  // come from undoing a failed one, and are not needed.
  void note(uint32_t slot) {
    if (slots_.size() < slots_.capacity()) slots_.push_back(slot);
  }

  FixedTable& table_;
  std::vector<uint32_t> slots_;
};

std::array<uint32_t, 2> FixedTable::bucketsFor(uint64_t id) const {
  std::array<uint8_t, 8> bytes{};
  store(bytes.data(), id);
  const uint64_t hash =
      KeyHasher(settings_.seed).hash({Kind::Binary, {bytes.data(), bytes.size()}});
  const uint32_t count = settings_.buckets;
  const uint32_t first = scaleTo(static_cast<uint32_t>(hash >> 32), count);
  // Any bucket but the first, if there is another.
  return {first, (first + 1 + scaleTo(static_cast<uint32_t>(hash), count - 1)) % count};
}

std::optional<TableItem> FixedTable::at(uint32_t slot) const {
  TableItem item = cells_.as<TableItem>()[slot];
  if (item.bucket1-- == 0) return std::nullopt;
  return item;
}

void FixedTable::write(uint32_t slot, const TableItem& item) {
  cells_.as<TableItem>()[slot] = {item.id, item.bucket1 + 1, item.bucket2};
}

void FixedTable::fill(uint32_t slot, const TableItem& item) {
  write(slot, item);
  ++size_;
}

std::optional<uint32_t> FixedTable::freeSlot(uint32_t bucket) const {
  for (uint32_t slot = bucket * settings_.depth; slot < (bucket + 1) * settings_.depth; ++slot) {
    if (!at(slot)) return slot;
  }
  return std::nullopt;
}

std::optional<uint32_t> FixedTable::find(const TableItem& item) const {
  if (!inRange(item)) return std::nullopt;
  for (const uint32_t bucket : {item.bucket1, item.bucket2}) {
    for (uint32_t slot = bucket * settings_.depth; slot < (bucket + 1) * settings_.depth; ++slot) {
      const std::optional<TableItem> stored = at(slot);
      if (stored && stored->id == item.id && stored->bucket1 == item.bucket1 &&
          stored->bucket2 == item.bucket2) {
        return slot;
      }
    }
  }
  return std::nullopt;
}

bool FixedTable::insert(const TableItem& item, const uint8_t* bytes, uint8_t* data) {
  std::optional<uint32_t> slot = freeSlot(item.bucket1);
  if (!slot) slot = freeSlot(item.bucket2);
  if (!slot) return Chain(*this).place(item, bytes, data);
  std::memmove(data + size_t{*slot} * settings_.itemSize, bytes, settings_.itemSize);
  fill(*slot, item);
  return true;
}

void FixedTable::remove(uint32_t slot, uint8_t* data) {
  cells_.as<TableItem>()[slot] = {};
  std::memset(data + size_t{slot} * settings_.itemSize, 0, settings_.itemSize);
  --size_;
}

}  // namespace cuckoo
