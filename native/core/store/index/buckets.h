// A cuckoo table of tags and refs, of a fixed size.
#pragma once

#include <utility>

#include "core/store/index/eviction.h"
#include "core/store/index/lookup.h"

namespace cuckoo {

// A bucket is its tags followed by its refs, so at depth 8 it is one cache line. `Memory` is a
// Block for a segment of the index, and a Span for a shard of a shared cache.
template <class Memory>
class Buckets : public Geometry {
 public:
  CUCKOO_INLINE Buckets(Memory memory, unsigned slotBits, unsigned depth)
      : Geometry(slotBits, depth),
        memory_(std::move(memory)),
        depth_(static_cast<uint8_t>(depth)) {}

  [[nodiscard]] unsigned depth() const { return depth_; }

  [[nodiscard]] const uint32_t* words(uint32_t bucket) const {
    return memory_.template as<uint32_t>() + size_t{bucket} * 2 * depth_;
  }

  [[nodiscard]] CUCKOO_INLINE uint32_t match(uint32_t bucket, Tag tag) const {
    return matchTags(words(bucket), depth_, tag);
  }

  [[nodiscard]] CUCKOO_INLINE Matches matches(Tag tag) const {
    return {words(firstBucket(tag)), words(secondBucket(tag)), depth_, tag};
  }

  [[nodiscard]] CUCKOO_INLINE Place findRef(Slot item) const {
    return findInBuckets(
        *this, depth_, item.tag, [this](uint32_t bucket) { return words(bucket); },
        HasRef{item.ref});
  }

  [[nodiscard]] SetBits usedSlots(uint32_t bucket) const {
    return SetBits(usedMask(words(bucket), depth_));
  }

  [[nodiscard]] bool hasRoom(uint32_t bucket) const { return match(bucket, 0) != 0; }

  [[nodiscard]] Slot at(uint32_t bucket, unsigned slot) const {
    return {words(bucket)[slot], words(bucket)[depth_ + slot]};
  }

  Slot exchange(uint32_t bucket, unsigned slot, Slot item) {
    uint32_t* tag = edit(bucket) + slot;
    return {std::exchange(tag[0], item.tag), std::exchange(tag[depth_], item.ref)};
  }

  void fill(uint32_t bucket, unsigned slot, Slot item) {
    exchange(bucket, slot, item);
    ++count_;
  }

  void vacate(uint32_t bucket, unsigned slot) {
    edit(bucket)[slot] = 0;
    --count_;
  }

  // The bucket must have room. If shared memory has changed under us, this still stays within it.
  void put(uint32_t bucket, Slot item) {
    // NOLINTNEXTLINE(clang-analyzer-core.BitwiseShift): the depth is never 0
    fill(bucket, lowestBit(match(bucket, 0) | 1U << (depth_ - 1)), item);
  }

  // Takes the emptier bucket, which puts off evictions until the segment is nearly full.
  CUCKOO_INLINE bool place(Slot item, uint32_t maxEvictions, EvictionState& state) {
    const uint32_t first = firstBucket(item.tag);
    const uint32_t second = alternate(item, first);
    const uint32_t freeFirst = match(first, 0);
    const uint32_t freeSecond = match(second, 0);
    if ((freeFirst | freeSecond) == 0) {
      return placeByEviction(*this, item, first, maxEvictions, state);
    }
    const bool takeSecond = countBitsOfByte(freeSecond) > countBitsOfByte(freeFirst);
    fill(choose(takeSecond, second, first), lowestBit(choose(takeSecond, freeSecond, freeFirst)),
         item);
    return true;
  }

 protected:
  CUCKOO_INLINE uint32_t* edit(uint32_t bucket) {
    const size_t size = sizeof(Slot) * depth_;
    memory_.willWrite(bucket * size, size);
    return reinterpret_cast<uint32_t*>(memory_.data() + bucket * size);
  }

  Memory memory_;
  // Items added less items removed through this object. Only a Segment lives long enough to use it.
  uint32_t count_ = 0;
  uint8_t depth_;
};

}  // namespace cuckoo
