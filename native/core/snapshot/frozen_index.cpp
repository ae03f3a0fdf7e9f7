#include "core/snapshot/frozen_index.h"

#include <array>

namespace cuckoo {

FrozenIndex::FrozenIndex(const Index& index, FrozenBlock::Group& group)
    : geometry_(std::max<unsigned>(index.slotBits_, Index::kMinSlotBits), index.depth_),
      depth_(index.depth_),
      directoryBits_(index.directoryBits_) {
  index.forEachSegment([&](const Segment& segment) {
    directory_.insert(directory_.end(), index.span(segment),
                      static_cast<uint16_t>(segments_.size()));
    // That leaves the pages of a reserved segment untouched.
    segments_.push_back(
        segment.count() == 0 ? nullptr : std::make_unique<FrozenBlock>(segment.block(), group));
  });
}

CUCKOO_INLINE const uint32_t* FrozenIndex::words(const FrozenBlock& segment,
                                                 uint32_t bucket) const {
  // A bucket lies within one unit, and so needs no scratch.
  static_assert(FrozenBlock::kUnitSize % (sizeof(Slot) * kUsualDepth) == 0);
  FrozenBlock::Scratch unused;
  return reinterpret_cast<const uint32_t*>(
      segment.view(offsetOf(bucket), sizeof(Slot) * depth_, unused));
}

void FrozenIndex::writeOccupancy(size_t segment, uint8_t* bitmap) const {
  std::memset(bitmap, 0, slotsEach() / 8);
  if (!segments_[segment]) return;
  const uint32_t all = (1U << depth_) - 1;
  for (uint32_t bucket = 0; bucket < geometry_.buckets(); ++bucket) {
    const uint32_t used = matchTags(words(*segments_[segment], bucket), depth_, 0) ^ all;
    const uint32_t bit = bucket * depth_;
    bitmap[bit / 8] |= static_cast<uint8_t>(used << bit % 8);
  }
}

void FrozenIndex::prefetchBuckets(const Slot* items, size_t count) const {
  std::array<const void*, 2 * Index::kMaxPrefetch> buckets;
  size_t found = 0;
  for (size_t i = 0; i < count; ++i) {
    const FrozenBlock* segment = segmentOf(items[i].tag);
    if (segment == nullptr) continue;
    buckets[found++] = segment->liveData() + offsetOf(geometry_.firstBucket(items[i].tag));
    buckets[found++] = segment->liveData() + offsetOf(geometry_.secondBucket(items[i].tag));
  }
  for (size_t i = 0; i < found; ++i) prefetch(buckets[i]);
}

std::optional<FrozenIndex::Position> FrozenIndex::positionOf(Slot item) const {
  const FrozenBlock* segment = segmentOf(item.tag);
  if (segment == nullptr) return std::nullopt;
  const uint32_t* first = words(*segment, geometry_.firstBucket(item.tag));
  const uint32_t* second = words(*segment, geometry_.secondBucket(item.tag));
  for (Matches match(first, second, depth_, item.tag); match.any(); match.next()) {
    if (match.ref() == item.ref) return Position{!match.inFirst(), match.slot()};
  }
  return std::nullopt;
}

}  // namespace cuckoo
