// One piece of the index: a cuckoo table that holds both buckets of each of its keys.
#pragma once

#include "core/memory/block.h"
#include "core/store/index/buckets.h"

namespace cuckoo {

class Segment : public Buckets<Block> {
 public:
  // Holds the tags whose top `prefixBits` bits are one given value.
  Segment(unsigned slotBits, unsigned depth, unsigned prefixBits)
      : Buckets(Block(sizeof(Slot) << slotBits), slotBits, depth),
        slotBits_(static_cast<uint8_t>(slotBits)),
        prefixBits_(static_cast<uint8_t>(prefixBits)) {}

  [[nodiscard]] unsigned slotBits() const { return slotBits_; }
  [[nodiscard]] unsigned prefixBits() const { return prefixBits_; }
  [[nodiscard]] const Block& block() const { return memory_; }
  [[nodiscard]] uint32_t count() const { return count_; }

  // Calls visit(bucket, slot, item) in bucket and slot order.
  template <class Visit>
  void forEach(Visit visit) const {
    if (count_ == 0) return;  // leaves the pages of a reserved segment untouched
    for (uint32_t bucket = 0; bucket < buckets(); ++bucket) {
      for (const unsigned slot : usedSlots(bucket)) visit(bucket, slot, at(bucket, slot));
    }
  }

  // Neither way of growing reads a key or evicts: each item keeps its slot number.
  [[nodiscard]] Segment doubled() const;
  // Moves out the items whose next prefix bit is set.
  Segment splitOff();

 private:
  uint8_t slotBits_;
  uint8_t prefixBits_;
};

}  // namespace cuckoo
