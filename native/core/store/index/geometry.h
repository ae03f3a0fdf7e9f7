// Which two buckets of a segment a tag has.
#pragma once

#include "core/base/ref.h"
#include "core/base/simd.h"
#include "core/hash/key_hasher.h"

namespace cuckoo {

struct Slot {
  Tag tag = 0;
  Ref ref = 0;
};

class Geometry {
 public:
  // Needs two buckets or more.
  Geometry(unsigned slotBits, unsigned depth)
      : bucketMask_((1U << slotBits) / depth - 1),
        // At depth 1, near buckets would close cycles so often that the load would suffer.
        nearMask_(depth == 1 ? bucketMask_ : bucketMask_ & (kNearSlots / depth - 1)) {}

  [[nodiscard]] uint32_t buckets() const { return bucketMask_ + 1; }
  [[nodiscard]] uint32_t firstBucket(Tag tag) const { return tag & bucketMask_; }

  // XOR makes the alternate of the alternate the first, and an odd offset keeps the two apart.
  // Both keep their low bits when the segment doubles. Three keys in four have both buckets in
  // one 4 KiB page, which saves a TLB miss; the fourth is enough to even out the pages' loads.
  [[nodiscard]] uint32_t alternate(Slot item, uint32_t bucket) const {
    const uint64_t mixed = item.tag * kGolden;
    const uint32_t reach = choose(mixed >> 62 == 0, bucketMask_, nearMask_);
    return bucket ^ ((static_cast<uint32_t>(mixed >> 32) | 1) & reach);
  }

  [[nodiscard]] uint32_t secondBucket(Tag tag) const { return alternate({tag}, firstBucket(tag)); }

 private:
  static constexpr uint32_t kNearSlots = 4096 / sizeof(Slot);

  uint32_t bucketMask_;
  uint32_t nearMask_;
};

}  // namespace cuckoo
