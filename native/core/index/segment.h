// One piece of the index: a cuckoo table that holds both buckets of each of its keys.
#pragma once

#include "core/block.h"
#include "core/eviction.h"
#include "core/index/geometry.h"

namespace cuckoo {

// A bucket is its tags followed by its refs, so at depth 8 it is one cache line.
class Segment : public Geometry {
 public:
  // Holds the tags whose top `prefixBits` bits are one given value.
  Segment(unsigned slotBits, unsigned depth, unsigned prefixBits)
      : Geometry(slotBits, depth),
        block_(sizeof(Slot) << slotBits),
        depth_(static_cast<uint8_t>(depth)),
        slotBits_(static_cast<uint8_t>(slotBits)),
        prefixBits_(static_cast<uint8_t>(prefixBits)) {}

  [[nodiscard]] unsigned depth() const { return depth_; }
  [[nodiscard]] unsigned slotBits() const { return slotBits_; }
  [[nodiscard]] unsigned prefixBits() const { return prefixBits_; }
  [[nodiscard]] const Block& block() const { return block_; }
  [[nodiscard]] uint32_t count() const { return count_; }

  [[nodiscard]] const uint32_t* words(uint32_t bucket) const {
    return block_.as<uint32_t>() + size_t{bucket} * 2 * depth_;
  }

  [[nodiscard]] CUCKOO_INLINE uint32_t match(uint32_t bucket, Tag tag) const {
    return matchTags(words(bucket), depth_, tag);
  }

  // A bit for each slot in use.
  [[nodiscard]] uint32_t used(uint32_t bucket) const {
    return match(bucket, 0) ^ ((1U << depth_) - 1);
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

  void put(uint32_t bucket, Slot item) { fill(bucket, lowestBit(match(bucket, 0)), item); }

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

  // Calls visit(bucket, slot, item) in bucket and slot order.
  template <class Visit>
  void forEach(Visit visit) const {
    if (count_ == 0) return;  // leaves the pages of a reserved segment untouched
    for (uint32_t bucket = 0; bucket < buckets(); ++bucket) {
      for (uint32_t mask = used(bucket); mask != 0; mask &= mask - 1) {
        visit(bucket, lowestBit(mask), at(bucket, lowestBit(mask)));
      }
    }
  }

  // Neither way of growing reads a key or evicts: each item keeps its slot number.
  [[nodiscard]] Segment doubled() const;
  // Moves out the items whose next prefix bit is set.
  Segment splitOff();

 private:
  CUCKOO_INLINE uint32_t* edit(uint32_t bucket) {
    const size_t size = sizeof(Slot) * depth_;
    block_.willWrite(bucket * size, size);
    return reinterpret_cast<uint32_t*>(block_.data() + bucket * size);
  }

  Block block_;
  uint32_t count_ = 0;
  uint8_t depth_;
  uint8_t slotBits_;
  uint8_t prefixBits_;
};

}  // namespace cuckoo
