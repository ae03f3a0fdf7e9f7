// A block's bytes as they were at one moment, without a copy of them.
#pragma once

#include <array>
#include <list>
#include <memory>
#include <vector>

#include "core/memory/block.h"

namespace cuckoo {

// A copy-on-write view. It reads the block's own memory, except for the small units that have
// changed since, of which it keeps the old bytes.
class FrozenBlock final : private BlockReader {
 public:
  using Scratch = std::vector<uint8_t>;
  // The frozen blocks of one snapshot. If one of them runs out of memory the snapshot is lost, so
  // all free their copies and let the process go on. The group must outlive them.
  using Group = std::list<FrozenBlock*>;

  // A cache's get changes one byte of a random record, so a unit is small.
  static constexpr size_t kUnitSize = 512;

  FrozenBlock(const Block& block, Group& group);
  FrozenBlock(const FrozenBlock&) = delete;
  FrozenBlock& operator=(const FrozenBlock&) = delete;
  ~FrozenBlock();

  [[nodiscard]] size_t size() const { return size_; }
  // The block's current bytes. They are the old ones only if it never changes.
  [[nodiscard]] const uint8_t* liveData() const { return data_; }

  // The old bytes, good until the block or `scratch` next changes. Throws std::bad_alloc if there
  // was no memory to keep some.
  CUCKOO_INLINE const uint8_t* view(size_t offset, size_t size, Scratch& scratch) const {
    return changed_ ? viewChanged(offset, size, scratch) : data_ + offset;
  }

 private:
  // Points to the copied units of one region of the block. A table is the size of a unit, and is
  // made when the first unit of its region is copied.
  using Table = std::array<uint8_t*, kUnitSize / sizeof(uint8_t*)>;
  static constexpr size_t kRegionSize = std::tuple_size_v<Table> * kUnitSize;

  const uint8_t* viewChanged(size_t offset, size_t size, Scratch& scratch) const;
  void keepOldBytes(size_t offset, size_t size) noexcept override;
  uint8_t* newUnit();

  const uint8_t* data_;
  size_t size_;
  Group& group_;
  Group::iterator membership_;
  bool changed_ = false;
  // One for each region. Empty though `changed_` is set means that memory ran out.
  std::vector<Table*> tables_;
  std::vector<Block> slabs_;  // the memory of all units and tables
  size_t room_ = 0;           // unused bytes in the last slab
};

}  // namespace cuckoo
