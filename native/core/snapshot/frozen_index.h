// An index as it was at one moment, for a snapshot.
#pragma once

#include <optional>

#include "core/snapshot/frozen_block.h"
#include "core/store/index/index.h"

namespace cuckoo {

class FrozenIndex {
 public:
  // Where an item is, in terms that hold at any size of segment.
  struct Position {
    bool inSecondBucket = false;
    unsigned slot = 0;
  };

  FrozenIndex(const Index& index, FrozenBlock::Group& group);

  [[nodiscard]] size_t segments() const { return segments_.size(); }
  [[nodiscard]] size_t slotsEach() const { return size_t{geometry_.buckets()} * depth_; }

  // Writes a bit for each slot, set if it is in use. Segments count in tag order.
  void writeOccupancy(size_t segment, uint8_t* bitmap) const;
  // For up to Index::kMaxPrefetch items of the index.
  void prefetchBuckets(const Slot* items, size_t count) const;
  // For an item of the index. None if it is in the stash.
  [[nodiscard]] std::optional<Position> positionOf(Slot item) const;

 private:
  [[nodiscard]] const FrozenBlock* segmentOf(Tag tag) const {
    return segments_[directory_[uint64_t{tag} >> (32 - directoryBits_)]].get();
  }
  [[nodiscard]] size_t offsetOf(uint32_t bucket) const { return sizeof(Slot) * depth_ * bucket; }
  [[nodiscard]] const uint32_t* words(const FrozenBlock& segment, uint32_t bucket) const;

  Geometry geometry_;
  unsigned depth_;
  unsigned directoryBits_;
  std::vector<uint16_t> directory_;
  std::vector<std::unique_ptr<FrozenBlock>> segments_;  // null if empty
};

}  // namespace cuckoo
