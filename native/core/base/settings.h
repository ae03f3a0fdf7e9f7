// What a store is made with. None of it changes afterwards.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>

namespace cuckoo {

// The numbers are written to snapshots.
enum class CollectionKind : uint8_t {
  Map = 1,
  Set = 2,
  Cache = 3,
  Table = 4,
  ReadonlyMap = 5,
  ReadonlySet = 6,
};
enum class CodecId : uint8_t { None = 0, Custom = 1, Binary = 2, Json = 3 };

// Shared caches and read-only tables record a codec by JavaScript's own number for it, with 0 for
// none. The core only needs to know whether there is one.
constexpr CodecId codecIdOf(uint8_t number) {
  return number == 0 ? CodecId::None : CodecId::Custom;
}

constexpr bool isReadonly(CollectionKind kind) {
  return kind == CollectionKind::ReadonlyMap || kind == CollectionKind::ReadonlySet;
}

constexpr bool isMap(CollectionKind kind) {
  return kind == CollectionKind::Map || kind == CollectionKind::ReadonlyMap;
}

constexpr uint32_t MAX_EVICTIONS = 500;
// The largest cap a caller may choose: a failing chain of this length takes tens of milliseconds.
constexpr uint32_t kEvictionCapLimit = 1000000;
// Below this an index would be nearly all empty slots.
constexpr double kMinLoadFactor = 0.01;
// A little past this many, even the smallest records would fill the 16 GiB that a Ref can address.
constexpr uint32_t kMaxEntries = uint32_t{1} << 30;

// At this depth a bucket is one cache line.
constexpr unsigned kDefaultDepth = 8;
// 2^18 slots are 2 MiB, one huge page, and split in well under a millisecond.
constexpr unsigned kSegmentBits = 18;
// Chunks of records are at most one huge page too.
constexpr unsigned kChunkBits = 21;
// A snapshot's frame ends with the entry that brings it to this size: a millisecond or two of work.
constexpr uint32_t kFrameTarget = uint32_t{1} << 20;
// Sets are buffered from this size on. A smaller map's index fits the processor's cache, so there
// are no misses to overlap.
constexpr uint32_t kWriteBufferFrom = uint32_t{1} << 15;

// The most keys whose cache misses are overlapped at once: in a batch, a scan or a snapshot.
constexpr size_t kBatchLimit = 64;

// The load factors past which inserts slow down sharply; see docs/performance.md. They also decide
// when an index grows (Index::setSlotBits), and so the bytes of snapshots. A new default therefore
// needs a new function, with this one kept for that.
constexpr double defaultMaxLoad(unsigned depth) {
  if (depth == 1) return 0.45;
  if (depth == 2) return 0.8;
  return depth == 4 ? 0.9 : 0.95;
}

// Tests shrink these so that a few hundred entries reach the paths that millions do.
struct Tuning {
  uint8_t segmentBits = kSegmentBits;
  uint8_t chunkBits = kChunkBits;
  uint32_t maxEntries = kMaxEntries;
  uint32_t tagMask = UINT32_MAX;  // 0 makes the hash constant
  uint32_t frameTarget = kFrameTarget;
  uint32_t writeBufferFrom = kWriteBufferFrom;
};

struct Settings {
  CollectionKind kind = CollectionKind::Map;
  CodecId keyCodec = CodecId::None;
  CodecId valueCodec = CodecId::None;
  unsigned depth = kDefaultDepth;
  uint64_t seed = 0;
  double maxLoad = defaultMaxLoad(kDefaultDepth);
  uint32_t maxEvictions = MAX_EVICTIONS;
  Tuning tuning;

  [[nodiscard]] bool valid() const {
    return kind >= CollectionKind::Map && kind <= CollectionKind::Cache &&
           keyCodec <= CodecId::Json && valueCodec <= CodecId::Json &&
           (depth == 1 || depth == 2 || depth == 4 || depth == 8) &&
           maxEvictions <= kEvictionCapLimit && maxLoad >= kMinLoadFactor && maxLoad <= 1;
  }
};

// A documented limit was reached. Nothing has changed.
struct LimitError : std::length_error {
  using std::length_error::length_error;
};

}  // namespace cuckoo
