#include "core/readonly/placement.h"

namespace cuckoo::readonly {

Placement::Placement(const Sizing& sizing, const uint8_t* costs, uint64_t seed)
    : geometry_{static_cast<uint32_t>(sizing.buckets)},
      costs_(costs),
      slots_(sizing.slots),
      room_(static_cast<int>(sizing.shape.room())),
      fills_(sizeof(Fill) * geometry_.buckets),
      items_(sizeof(Item) * geometry_.buckets * slots_),
      evictions_(seed) {}

Placement::Item Placement::take(uint32_t bucket, unsigned slot) {
  Fill& left = fill(bucket);
  const Item item = std::exchange(items(bucket)[slot], items(bucket)[--left.count]);
  left.bytes -= costs_[item.index];
  return item;
}

// The slot to push out. The best is an item that fits its other bucket, which ends the chain.
// Failing that, it is the smaller of two at random, since a large item has to push out several in
// its turn.
unsigned Placement::chooseVictim(uint32_t bucket) {
  const Item* residents = items(bucket);
  const unsigned count = fill(bucket).count;
  for (unsigned slot = 0; slot < count; ++slot) {
    const uint32_t other = alternate(residents[slot], bucket);
    if (other != bucket && fits(residents[slot], other)) return slot;
  }
  const unsigned one = evictions_.prng.below(count);
  const unsigned another = evictions_.prng.below(count);
  return costs_[residents[another].index] < costs_[residents[one].index] ? another : one;
}

bool Placement::addByEviction(Item item) {
  const uint32_t first = geometry_.firstBucket(item.tag);
  homeless_.push_back({item, evictions_.prng.below(2) == 0 ? first : alternate(item, first)});
  uint32_t length = 0;
  while (!homeless_.empty()) {
    const auto [arriving, bucket] = homeless_.back();
    homeless_.pop_back();
    while (!fits(arriving, bucket)) {
      if (++length > MAX_EVICTIONS) return false;
      const Item victim = take(bucket, chooseVictim(bucket));
      homeless_.push_back({victim, alternate(victim, bucket)});
    }
    put(arriving, bucket);
  }
  evictions_.displacements += length;
  evictions_.longestChain = std::max(evictions_.longestChain, length);
  return true;
}

}  // namespace cuckoo::readonly
