// How large a table's buckets should be, and how many it needs, from the sizes of its records.
#pragma once

#include <array>

#include "core/readonly/format.h"

namespace cuckoo::readonly {

// What a bucket of one size can hold.
struct BucketShape {
  unsigned bits = kLeastBucketBits;

  // The bytes after its count.
  [[nodiscard]] constexpr unsigned room() const { return (1U << bits) - 1; }
  // A record lies in a bucket if two like it would. With fewer, most buckets would stay empty.
  [[nodiscard]] constexpr bool holds(size_t recordSize) const {
    return recordSize + kSlotBytes <= room() / 2;
  }
  // What a record takes of the room, itself or as a link.
  [[nodiscard]] constexpr unsigned costOf(size_t recordSize) const {
    return static_cast<unsigned>(holds(recordSize) ? recordSize : kLinkSize) + kSlotBytes;
  }
};

struct Sizing {
  BucketShape shape;
  unsigned slots = 0;  // the most records in a bucket
  uint64_t buckets = 0;
};

// How many records there are of each size. The last also counts the larger, which no bucket holds.
using SizeCounts = std::array<uint32_t, BucketShape{kMostBucketBits}.room() / 2>;

Sizing chooseSizing(const SizeCounts& counts);

}  // namespace cuckoo::readonly
