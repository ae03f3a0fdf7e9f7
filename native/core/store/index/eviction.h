// The eviction chain, shared by the growing index and the fixed table.
#pragma once

#include <algorithm>

#include "core/base/prng.h"

namespace cuckoo {

struct EvictionState {
  Prng prng;
  uint64_t displacements = 0;
  uint32_t longestChain = 0;

  explicit EvictionState(uint64_t seed) : prng{derive(seed, SeedUse::Evictions)} {}
};

// `Buckets` provides:
//   depth()                     slots in a bucket
//   at(bucket, slot)            the item there
//   alternate(item, bucket)     its other bucket; the alternate of the alternate is the first
//   hasRoom(bucket)
//   put(bucket, item)           into the first free slot
//   exchange(bucket, slot, item)  stores item and returns the one that was there
namespace eviction {

// The first slot of a full bucket whose item could move in one step, or depth() if none can.
// Looking at them all costs independent loads, which overlap, and shortens chains several times.
template <class Buckets>
unsigned findMovable(const Buckets& buckets, uint32_t bucket) {
  unsigned slot = 0;
  while (slot < buckets.depth() &&
         !buckets.hasRoom(buckets.alternate(buckets.at(bucket, slot), bucket))) {
    ++slot;
  }
  return slot;
}

// Undoes a failed chain by walking it backwards. `item` is the one that was left without a slot,
// and `bucket` the one that it was heading for.
template <class Buckets, class Item>
void undo(Buckets& buckets, Item item, uint32_t bucket, uint32_t length, Prng& prng) {
  for (; length > 0; --length) {
    bucket = buckets.alternate(item, bucket);
    item = buckets.exchange(bucket, prng.undoBelow(buckets.depth()), item);
  }
}

}  // namespace eviction

// Places an item whose two buckets are both full, by moving at most `maxEvictions` others.
// On failure every item is where it was and `state` is unchanged.
template <class Buckets, class Item>
bool placeByEviction(Buckets& buckets, Item item, uint32_t firstBucket, uint32_t maxEvictions,
                     EvictionState& state) {
  Prng prng = state.prng;
  uint32_t bucket = prng.below(2) == 0 ? firstBucket : buckets.alternate(item, firstBucket);
  for (uint32_t length = 1; length <= maxEvictions; ++length) {
    const unsigned movable = eviction::findMovable(buckets, bucket);
    const bool last = movable < buckets.depth();
    item = buckets.exchange(bucket, last ? movable : prng.below(buckets.depth()), item);
    bucket = buckets.alternate(item, bucket);
    if (last) {
      buckets.put(bucket, item);
      state.prng = prng;
      state.displacements += length;
      state.longestChain = std::max(state.longestChain, length);
      return true;
    }
  }
  eviction::undo(buckets, item, bucket, maxEvictions, prng);
  return false;
}

}  // namespace cuckoo
