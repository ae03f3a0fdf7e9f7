#include "core/snapshot/frozen_index.h"

namespace cuckoo {

FrozenIndex::FrozenIndex(const Index& index, FrozenBlock::Group& group)
    : geometry_(std::max(index.shape().slotBits, Index::kMinSlotBits), index.depth()),
      depth_(index.depth()),
      directory_(index.directory()) {
  directory_.forEach([&](uint16_t id) { idsInTagOrder_.push_back(id); });
  for (const Segment& segment : index.segments()) {
    // Leaving out an empty segment keeps the pages of a reserved one untouched.
    segments_.push_back(
        segment.count() == 0 ? nullptr : std::make_unique<FrozenBlock>(segment.block(), group));
    liveData_.push_back(segment.block().data());
  }
}

void FrozenIndex::writeOccupancy(size_t position, uint8_t* bitmap) const {
  std::memset(bitmap, 0, slotsEach() / 8);
  const FrozenBlock* segment = segments_[idsInTagOrder_[position]].get();
  if (segment == nullptr) return;
  const OldBuckets wordsOf{*segment, depth_};
  for (uint32_t bucket = 0; bucket < geometry_.buckets(); ++bucket) {
    const uint32_t bit = bucket * depth_;
    bitmap[bit / 8] |= static_cast<uint8_t>(usedMask(wordsOf(bucket), depth_) << bit % 8);
  }
}

void FrozenIndex::prefetchBuckets(const Tag* tags, size_t count) const {
  prefetchBucketsOf(geometry_, depth_, tags, count,
                    [this](Tag tag) { return liveData_[directory_[tag]]; });
}

}  // namespace cuckoo
