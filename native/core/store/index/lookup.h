// Looking for a tag in its two buckets. The index, a snapshot's view of it and a shared cache's
// shards all do it this way. A bucket is `depth` tags followed by their refs, 32-bit words all.
#pragma once

#include <array>

#include "core/base/settings.h"
#include "core/store/index/geometry.h"

namespace cuckoo {

// Where an entry is. It holds until the index next changes.
struct Place {
  static constexpr uint32_t kStash = UINT32_MAX;

  Ref ref = kNoRef;
  uint32_t bucket = 0;  // within its segment, or kStash
  uint32_t slot = 0;    // within the bucket or the stash

  [[nodiscard]] bool found() const { return ref != kNoRef; }
};

// A bit for each slot of the bucket that is in use.
CUCKOO_INLINE uint32_t usedMask(const uint32_t* words, unsigned depth) {
  return matchTags(words, depth, 0) ^ ((1U << depth) - 1);
}

// Steps through the slots that hold a tag. Both buckets are read before any branch, so that their
// cache misses overlap.
class Matches {
 public:
  CUCKOO_INLINE Matches(const uint32_t* first, const uint32_t* second, unsigned depth, Tag tag)
      : first_(first),
        second_(second),
        depth_(depth),
        mask_(matchTagsOfTwo(first, second, depth, tag)) {}

  [[nodiscard]] CUCKOO_INLINE bool any() const { return mask_ != 0; }
  CUCKOO_INLINE void next() { mask_ &= mask_ - 1; }

  // These three describe the current match, so `any` must be true.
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

// Calls `check` with the place of each slot that has the tag, until its result has found(). Returns
// that result, or else an empty one. `wordsOf(bucket)` gives the address of a bucket.
template <class WordsOf, class Check>
CUCKOO_INLINE auto findInBuckets(const Geometry& geometry, unsigned depth, Tag tag, WordsOf wordsOf,
                                 Check check) -> decltype(check(Place{})) {
  const uint32_t first = geometry.firstBucket(tag);
  const uint32_t second = geometry.secondBucket(tag);
  for (Matches match(wordsOf(first), wordsOf(second), depth, tag); match.any(); match.next()) {
    const auto result =
        check(Place{match.ref(), choose(match.inFirst(), first, second), match.slot()});
    if (result.found()) return result;
  }
  return {};
}

// The check that finds the slot of a known record.
struct HasRef {
  Ref ref;

  CUCKOO_INLINE Place operator()(Place place) const { return place.ref == ref ? place : Place{}; }
};

// Starts loading both buckets of up to kBatchLimit tags. `segmentOf(tag)` gives the address of the
// first bucket of the tag's segment.
template <class SegmentOf>
CUCKOO_INLINE void prefetchBucketsOf(const Geometry& geometry, unsigned depth, const Tag* tags,
                                     size_t count, SegmentOf segmentOf) {
  const size_t bucketSize = sizeof(Slot) * depth;
  std::array<const uint8_t*, 2 * kBatchLimit> buckets;
  for (size_t i = 0; i < count; ++i) {
    const uint8_t* segment = segmentOf(tags[i]);
    buckets[2 * i] = segment + geometry.firstBucket(tags[i]) * bucketSize;
    buckets[2 * i + 1] = segment + geometry.secondBucket(tags[i]) * bucketSize;
  }
  for (size_t i = 0; i < 2 * count; ++i) prefetch(buckets[i]);
}

}  // namespace cuckoo
