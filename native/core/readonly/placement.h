// Finds a bucket for each entry of a table that is being built. No record moves meanwhile.
#pragma once

#include <vector>

#include "core/memory/block.h"
#include "core/readonly/sizing.h"
#include "core/store/index/eviction.h"

namespace cuckoo::readonly {

// Cuckoo hashing for items of different sizes. It differs from store/index/eviction.h in that one
// item can push out several, and in that a failed chain is not undone: the build starts again.
class Placement {
 public:
  // `costs` has what each entry takes of a bucket, by its index.
  Placement(const Sizing& sizing, const uint8_t* costs, uint64_t seed);

  // Prefers the first bucket, where a lookup is quicker. False if it took more than MAX_EVICTIONS
  // moves. The placement is then of no use.
  CUCKOO_INLINE bool add(Tag tag, uint32_t index) {
    const Item item{tag, index};
    return tryToPut(item, geometry_.firstBucket(tag)) ||
           tryToPut(item, geometry_.secondBucket(tag)) || addByEviction(item);
  }

  // Prefetches for an `add` that will follow soon.
  CUCKOO_INLINE void expect(Tag tag) const {
    prefetch(&fill(geometry_.firstBucket(tag)));
    prefetch(&fill(geometry_.secondBucket(tag)));
  }

  [[nodiscard]] const EvictionState& evictions() const { return evictions_; }

  // Calls visit(index, position) for each entry in the bucket.
  template <class Visit>
  CUCKOO_INLINE void forEachIn(uint32_t bucket, Visit visit) const {
    for (unsigned slot = 0; slot < fill(bucket).count; ++slot)
      visit(items(bucket)[slot].index, bucket << kSlotBits | slot);
  }

  [[nodiscard]] unsigned countIn(uint32_t bucket) const { return fill(bucket).count; }

 private:
  struct Item {
    Tag tag;
    uint32_t index;
  };

  // How full a bucket is. These are kept apart from the items, so that they stay in the processor's
  // cache.
  struct Fill {
    uint8_t count;
    uint8_t bytes;
  };

  // An item that has been pushed out, and has yet to be placed again.
  struct Homeless {
    Item item;
    uint32_t bucket;  // that it is heading for
  };

  [[nodiscard]] CUCKOO_INLINE Fill& fill(uint32_t bucket) const {
    return fills_.as<Fill>()[bucket];
  }
  [[nodiscard]] CUCKOO_INLINE Item* items(uint32_t bucket) const {
    return items_.as<Item>() + size_t{bucket} * slots_;
  }
  [[nodiscard]] CUCKOO_INLINE bool fits(Item item, uint32_t bucket) const {
    return fill(bucket).count < slots_ && fill(bucket).bytes + costs_[item.index] <= room_;
  }
  [[nodiscard]] uint32_t alternate(Item item, uint32_t bucket) const {
    return geometry_.firstBucket(item.tag) ^ geometry_.secondBucket(item.tag) ^ bucket;
  }

  CUCKOO_INLINE void put(Item item, uint32_t bucket) {
    const Fill before = fill(bucket);
    items(bucket)[before.count] = item;
    fill(bucket) = {static_cast<uint8_t>(before.count + 1),
                    static_cast<uint8_t>(before.bytes + costs_[item.index])};
  }

  CUCKOO_INLINE bool tryToPut(Item item, uint32_t bucket) {
    if (!fits(item, bucket)) return false;
    put(item, bucket);
    return true;
  }

  Item take(uint32_t bucket, unsigned slot);
  unsigned chooseVictim(uint32_t bucket);
  bool addByEviction(Item item);

  Geometry geometry_;
  const uint8_t* costs_;
  unsigned slots_;
  int room_;
  Block fills_;
  Block items_;
  EvictionState evictions_;
  std::vector<Homeless> homeless_;
};

}  // namespace cuckoo::readonly
