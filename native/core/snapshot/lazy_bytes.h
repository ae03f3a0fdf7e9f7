// A descriptor whose large parts have yet to be read. Those grow with the collection, so they are
// written a piece at a time, as its entries are.
#pragma once

#include "core/snapshot/frozen_index.h"
#include "core/snapshot/wire.h"

namespace cuckoo::snapshot {

class LazyBytes : public Encoder<LazyBytes> {
 public:
  struct Position {
    size_t part = 0;
    size_t offset = 0;
  };

  explicit LazyBytes(FrozenBlock::Group& group) : group_(&group) {}

  [[nodiscard]] size_t size() const { return size_; }

  uint8_t* skip(size_t size);
  void block(const Block& block);
  // The index must outlive this.
  void occupancy(const FrozenIndex& index);

  // Does about as much work as copying `effort` bytes. False once it has written all.
  bool write(Position& position, Out& out, size_t effort);

 private:
  // One of three: bytes, a block, or the occupancy of a segment.
  struct Part {
    std::vector<uint8_t> bytes;
    std::unique_ptr<FrozenBlock> block;
    const FrozenIndex* index = nullptr;
    size_t segment = 0;
  };

  FrozenBlock::Group* group_;
  std::vector<Part> parts_;
  size_t size_ = 0;
  FrozenBlock::Scratch scratch_;
};

}  // namespace cuckoo::snapshot
