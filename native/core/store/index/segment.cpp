#include "core/store/index/segment.h"

namespace cuckoo {

Segment Segment::doubled() const {
  Segment larger(slotBits_ + 1U, depth_, prefixBits_);
  forEach([&](uint32_t bucket, unsigned slot, Slot item) {
    const bool inFirst = bucket == firstBucket(item.tag);
    larger.fill(inFirst ? larger.firstBucket(item.tag) : larger.secondBucket(item.tag), slot, item);
  });
  return larger;
}

Segment Segment::splitOff() {
  Segment upper(slotBits_, depth_, prefixBits_ + 1U);
  // During a save: every bucket is about to change, so one copy of the whole is quicker than
  // copy-on-write.
  if (count_ != 0 && memory_.frozen()) memory_ = Block(memory_);
  const unsigned shift = 31U - prefixBits_++;
  if (count_ == 0) return upper;
  const unsigned depth = depth_;
  uint32_t moved = 0;
  for (uint32_t bucket = 0; bucket < buckets(); ++bucket) {
    uint32_t* from = edit(bucket);
    uint32_t* to = upper.edit(bucket);
    // Without branches: half the items move, and nothing predicts which.
    for (unsigned slot = 0; slot < depth; ++slot) {
      const Tag tag = from[slot];
      const uint32_t moves = (tag >> shift) & 1;
      to[slot] = tag * moves;
      to[depth + slot] = from[depth + slot];
      from[slot] = tag * (1 - moves);
      moved += moves;
    }
  }
  upper.count_ = moved;
  count_ -= moved;
  return upper;
}

}  // namespace cuckoo
