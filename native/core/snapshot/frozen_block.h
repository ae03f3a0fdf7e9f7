// A block's bytes as they were at one moment, without a copy of them.
#pragma once

#include <array>
#include <list>
#include <memory>
#include <vector>

#include "core/memory/block.h"

namespace cuckoo {

// It reads the block's own memory, but for the small units that have changed since, whose old bytes
// it keeps. If the block is freed first, the memory stays until its last reader goes. All of them
// belong to one thread.
class FrozenBlock final : private BlockReader {
 public:
  using Scratch = std::vector<uint8_t>;
  // Those that are of use only together. If one finds no memory, all give back what they have kept,
  // so that the process can go on. It must outlive them.
  using Group = std::list<FrozenBlock*>;

  // A cache's get changes one byte of a random record, so a unit is small.
  static constexpr size_t kUnitSize = 512;

  FrozenBlock(const Block& block, Group& group);
  FrozenBlock(const FrozenBlock&) = delete;
  FrozenBlock& operator=(const FrozenBlock&) = delete;
  ~FrozenBlock();

  [[nodiscard]] size_t size() const { return size_; }
  // For prefetching, and for a block that never changes.
  [[nodiscard]] const uint8_t* liveData() const { return data_; }

  // The old bytes, good until the block or `scratch` next changes. Throws std::bad_alloc if there
  // was no memory to keep some.
  CUCKOO_INLINE const uint8_t* view(size_t offset, size_t size, Scratch& scratch) const {
    return changed_ ? viewChanged(offset, size, scratch) : data_ + offset;
  }

 private:
  // The kept units of one stretch of the block. It is itself a unit, made when the first is kept.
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
  std::vector<Table*> tables_;  // if it has changed and this is empty, all is lost
  std::vector<Block> slabs_;    // that all units lie in
  size_t room_ = 0;             // in the last slab
};

}  // namespace cuckoo
