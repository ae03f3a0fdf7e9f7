// A cache's options. A snapshot keeps all of them.
#pragma once

#include "core/base/settings.h"
#include "core/cache/meta.h"

namespace cuckoo {

// The numbers of both enums are written to snapshots.
enum class Policy : uint8_t { S3Fifo = 0, Adaptive = 1, Lru = 2 };

// A cache's boolean options, as bits. The core only stores them for snapshots; JavaScript applies
// them to each call.
enum class Switch : uint8_t {
  UpdateAgeOnGet = 1,
  UpdateAgeOnHas = 2,
  AllowStale = 4,
  NoUpdateTtl = 8,
  TtlAutopurge = 16,
};

// Zero stands for "none" throughout.
struct CacheConfig {
  static constexpr uint8_t kAllSwitches = 31;

  uint32_t max = 0;
  uint64_t maxBytes = 0;
  double ttl = 0;
  uint8_t switches = 0;
  Policy policy = Policy::S3Fifo;
  uint64_t maxSize = 0;
  uint64_t maxEntrySize = 0;

  // Whether an entry's size is its weight, in the caller's units, rather than its bytes.
  [[nodiscard]] bool usesCustomSizes() const {
    return maxBytes == 0 && (maxSize | maxEntrySize) != 0;
  }
  // The limits on the sum of the sizes, and on each.
  [[nodiscard]] uint64_t budget() const { return maxBytes | maxSize; }
  [[nodiscard]] uint64_t largestEntry() const {
    return maxEntrySize != 0 ? maxEntrySize : budget();
  }

  [[nodiscard]] bool valid() const {
    return max <= kMaxEntries && (budget() | maxEntrySize) <= Meta::kMaxWeight && ttl >= 0 &&
           std::isfinite(ttl) && switches <= kAllSwitches && policy <= Policy::Lru &&
           (maxBytes == 0 || maxSize == 0) && (budget() == 0 || maxEntrySize <= budget()) &&
           (max != 0 || budget() != 0 || ttl != 0);
  }
};

}  // namespace cuckoo
