// Where everything lies in a shared cache's file. docs/internals/shared-layout.md specifies it.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>

#include "core/base/ref.h"
#include "core/base/settings.h"
#include "core/cache/meta.h"
#include "core/hash/key_hasher.h"
#include "core/store/index/eviction.h"

namespace cuckoo::shared {

constexpr uint32_t kLayoutVersion = 1;
// "CUCKSH" between two bytes that a text-mode transfer would change, and "CUCKsh".
constexpr uint64_t kMagic = 0x0a48534b43554389;
constexpr uint64_t kMagicUnfinished = 0x0a68734b43554389;
constexpr size_t kHeaderRoom = 4096;
constexpr size_t kShardHeadRoom = 256;

// For how many milliseconds past its deadline an entry is left by sweeps: the longest that any
// instance has asked for. It lies after the header, and changes while the file is in use.
using Grace = std::atomic<double>;
constexpr size_t kGraceAt = 64;

// What an opener asks for. The codecs are as codecIdOf takes them.
struct Request {
  uint64_t maxBytes = 0;
  uint32_t max = 0;
  uint8_t keyCodec = 0;
  uint8_t valueCodec = 0;
  uint64_t seed = 0;
  double grace = 0;
  uint32_t maxEntrySize = 0;
};

struct Header {
  uint64_t magic = kMagic;
  uint32_t version = kLayoutVersion;
  uint8_t keyCodec = 0;
  uint8_t valueCodec = 0;
  uint8_t slotBits = 0;  // of each shard, like the next
  uint8_t pageBits = 0;
  uint64_t maxBytes = 0;
  uint64_t seed = 0;
  uint32_t max = 0;
  uint32_t shards = 0;
  uint64_t checksum = 0;
  uint64_t boot = 0;  // the bootId() under which the file was last used, or 0

  // Chooses the numbers of shards, slots and pages. The result is not valid if `maxBytes` cannot go
  // with `max`. If `maxEntrySize` cannot be met, it comes as close as it can.
  static Header of(const Request& request);

  [[nodiscard]] uint64_t sum() const;
  [[nodiscard]] bool valid() const;
};

// A stream of records through linked pages. Sizes are in bytes.
struct Queue {
  Ref front = 0;
  Ref back = 0;
  uint32_t length = 0;
  uint32_t live = 0;
  uint32_t entries = 0;
  // How far from the front the search for expired entries has come, and where that is.
  uint32_t swept = 0;
  Ref sweepAt = 0;
  uint32_t unused = 0;
};

// Whether a shard can be trusted. A new file is all zeroes, and so Blank. A shard that is found
// Changing belonged to a process that died while it wrote.
enum class Phase : uint32_t { Blank = 0, Whole = 1, Changing = 2 };  // NOLINT(*-enum-size)

struct Counters {
  uint64_t hits = 0;
  uint64_t misses = 0;
  uint64_t evictions = 0;
  uint64_t expirations = 0;
  uint64_t recoveries = 0;
};

// A hit writes only to its first cache line.
struct ShardHead {
  std::atomic<uint64_t> lock;
  std::atomic<Phase> phase;
  uint32_t freePage;  // the first of a chain
  Counters counters;
  uint32_t claims;
  uint32_t timed;  // records with a deadline
  std::array<Queue, 2> queues;
  // The next four are the members of the adaptive policy; see AdaptiveIn.
  double share;
  double trend;
  Tag missed;
  uint32_t lines;
  EvictionState chains;
  // The lock's hints, in a line of their own that is written only when somebody has to wait.
  std::array<uint8_t, 16> unused;
  std::atomic<uint64_t> overdue;      // a value of `lock` that a waiter has given up on, or 0
  std::atomic<uint32_t> longestWait;  // of those who are waiting, in microseconds
};

static_assert(sizeof(Header) == 56 && offsetof(ShardHead, overdue) == 192 &&
              sizeof(ShardHead) <= kShardHeadRoom);
static_assert(std::atomic<uint64_t>::is_always_lock_free && Grace::is_always_lock_free &&
              std::atomic<Phase>::is_always_lock_free);

// The sizes and offsets within each shard, which follow from the header. Each process works them
// out for itself, and checks the file's numbers against them.
struct ShardLayout {
  // The header's bits and shards must be within range.
  explicit ShardLayout(const Header& header);

  [[nodiscard]] bool isTooLarge(const Key& key, const Field& value) const {
    return key.field.bytes.size + value.bytes.size > largestEntry;
  }

  unsigned slotBits;
  unsigned pageBits;
  CodecId keyCodec;
  CodecId valueCodec;
  uint32_t shardSize;
  // Offsets within a shard. The buckets follow its head.
  uint32_t linesAt;
  uint32_t lineRoom;
  uint32_t linksAt;
  uint32_t pagesAt = 0;
  uint32_t pages = 0;
  uint32_t capacity = 0;      // the most bytes in both queues
  uint32_t largestEntry = 0;  // the most bytes in a key and its value
};

}  // namespace cuckoo::shared
