// The slots that hold a tag, in its two buckets.
#pragma once

#include "core/store/index/geometry.h"

namespace cuckoo {

// It starts at the first such slot. Both buckets are read before any branch, so that their cache
// misses overlap.
class Matches {
 public:
  // Each bucket is `depth` tags followed by their refs.
  CUCKOO_INLINE Matches(const uint32_t* first, const uint32_t* second, unsigned depth, Tag tag)
      : first_(first),
        second_(second),
        depth_(depth),
        mask_(matchTagsOfTwo(first, second, depth, tag)) {}

  [[nodiscard]] CUCKOO_INLINE bool any() const { return mask_ != 0; }
  CUCKOO_INLINE void next() { mask_ &= mask_ - 1; }

  // These need `any`.
  [[nodiscard]] CUCKOO_INLINE bool inFirst() const { return lowestBit(mask_) < 8; }
  [[nodiscard]] CUCKOO_INLINE unsigned slot() const { return lowestBit(mask_) % 8; }
  [[nodiscard]] CUCKOO_INLINE Ref ref() const {
    return choose(inFirst(), first_[depth_ + slot()], second_[depth_ + slot()]);
  }

 private:
  const uint32_t* first_;
  const uint32_t* second_;
  unsigned depth_;
  uint32_t mask_;
};

}  // namespace cuckoo
