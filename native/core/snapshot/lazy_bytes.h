// Bytes that are listed now and produced later. A snapshot's descriptor has parts that grow with
// the collection, such as a policy's tables. Here those are only frozen, and are copied out a piece
// at a time, so that starting a save does not stall.
#pragma once

#include "core/snapshot/frames.h"
#include "core/snapshot/frozen_index.h"

namespace cuckoo::snapshot {

class LazyBytes : public wire::Encoder<LazyBytes> {
 public:
  struct Position {
    size_t part = 0;
    size_t offset = 0;
  };

  explicit LazyBytes(FrozenBlock::Group& group) : group_(&group) {}

  [[nodiscard]] size_t size() const { return size_; }

  // Appends `size` bytes for the caller to fill in.
  uint8_t* skip(size_t size);
  // Appends the block as it is now.
  void block(const Block& block);
  // Appends the bitmap of the index's used slots. The index must outlive this object.
  void occupancy(const FrozenIndex& index);

  // Writes the next part, doing about as much work as copying `effort` bytes. Returns false once
  // everything has been written.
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
