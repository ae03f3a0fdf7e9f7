// An index as it was at one moment, for a snapshot.
#pragma once

#include "core/snapshot/frozen_block.h"
#include "core/store/index/index.h"

namespace cuckoo {

class FrozenIndex {
 public:
  FrozenIndex(const Index& index, FrozenBlock::Group& group);

  [[nodiscard]] size_t segments() const { return segments_.size(); }
  [[nodiscard]] size_t slotsEach() const { return size_t{geometry_.buckets()} * depth_; }

  [[nodiscard]] uint32_t firstBucket(Tag tag) const { return geometry_.firstBucket(tag); }

  // Writes a bit for each slot, set if it is in use. `position` counts the segments in tag order.
  void writeOccupancy(size_t position, uint8_t* bitmap) const;
  // For up to kBatchLimit tags.
  void prefetchBuckets(const Tag* tags, size_t count) const;
  // As Index::findRef, except that an item in the stash is not found.
  [[nodiscard]] CUCKOO_INLINE Place findRef(Slot item) const {
    const FrozenBlock* segment = segments_[directory_[item.tag]].get();
    if (segment == nullptr) return {};
    return findInBuckets(geometry_, depth_, item.tag, OldBuckets{*segment, depth_},
                         HasRef{item.ref});
  }

 private:
  // Gives the words that a bucket of a segment had. As a lambda it would not be inlined.
  struct OldBuckets {
    const FrozenBlock& segment;
    unsigned depth;

    CUCKOO_INLINE const uint32_t* operator()(uint32_t bucket) const {
      // A bucket lies within one unit, and so needs no scratch.
      static_assert(FrozenBlock::kUnitSize % (sizeof(Slot) * kDefaultDepth) == 0);
      FrozenBlock::Scratch unused;
      const size_t size = sizeof(Slot) * depth;
      return reinterpret_cast<const uint32_t*>(segment.view(size * bucket, size, unused));
    }
  };

  Geometry geometry_;
  unsigned depth_;
  Directory directory_;
  std::vector<uint16_t> idsInTagOrder_;
  std::vector<std::unique_ptr<FrozenBlock>> segments_;  // by id; null if empty
  std::vector<const uint8_t*> liveData_;                // by id; only for prefetching
};

}  // namespace cuckoo
