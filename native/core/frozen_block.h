// A block's bytes as they were at one moment, without a copy of them.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/block.h"

namespace cuckoo {

// It reads the block's own memory, but for the small units that have changed since, whose old bytes
// it keeps. If the block is freed first, the memory stays until its last reader goes. All of them
// belong to one thread.
class FrozenBlock {
 public:
  using Scratch = std::vector<uint8_t>;

  // A cache's get changes one byte of a random record, so a unit is small. A table of them takes a
  // sixty-fourth of the block.
  static constexpr size_t kUnitSize = 512;

  explicit FrozenBlock(const Block& block);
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
  friend class Block;
  using Unit = std::array<uint8_t, kUnitSize>;

  const uint8_t* viewChanged(size_t offset, size_t size, Scratch& scratch) const;
  void keep(size_t offset, size_t size) noexcept;

  const uint8_t* data_;
  size_t size_;
  Sharing* sharing_ = nullptr;
  bool changed_ = false;
  std::vector<std::unique_ptr<Unit>> units_;  // if it has changed and this is empty, all is lost
};

}  // namespace cuckoo
