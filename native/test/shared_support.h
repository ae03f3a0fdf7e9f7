// Shared caches in plain memory, and random operations on them.
#pragma once

#include <map>

#include "core/shared/shared_cache.h"
#include "test/support.h"

namespace cuckoo::test {

struct Everyone final : shared::Liveness {
  explicit Everyone(bool alive) : alive(alive) {}
  [[nodiscard]] bool isAlive(uint64_t /*id*/) const noexcept override { return alive; }

  bool alive;
};
inline const Everyone kAllDead(false);
inline const Everyone kAllAlive(true);

// Pages of 64 bytes, so that most records run over several.
shared::Header tinyHeader(uint32_t shards, uint32_t shardSize, uint32_t max, unsigned slotBits);

// A cache that has its memory to itself, and has outlived whoever else used it.
struct Survivor {
  explicit Survivor(const shared::Header& header, const uint8_t* image = nullptr);

  Buffer memory;
  shared::SharedCache cache;
};

inline shared::ShardHead& headOf(const shared::SharedCache& cache, uint8_t* memory,
                                 uint32_t shard) {
  return *reinterpret_cast<shared::ShardHead*>(memory + shared::kHeaderRoom +
                                               size_t{shard} * cache.layout().shardSize);
}

struct Stored {
  std::string value;
  double deadline = HUGE_VAL;

  bool operator==(const Stored& other) const {
    return value == other.value && deadline == other.deadline;
  }
};
using Entries = std::map<std::string, Stored>;

// Expired ones too. Checks that no key comes twice, and that the count agrees.
Entries entriesOf(shared::SharedCache& cache);

struct Step {
  enum class Kind : uint8_t {
    Get,
    Renew,
    Set,
    Add,
    Replace,
    Erase,
    Claim,
    Fill,
    Clear,
    Refresh,
    Release
  };

  Kind kind = Kind::Get;
  std::string key;
  std::string value;
  double ttl = 0;
  double now = 0;
};

struct Result {
  bool done = false;  // found, stored or claimed
  Field value;
};

std::vector<Step> randomSteps(uint64_t seed, size_t count, uint32_t keys, uint32_t longest);
Result perform(shared::SharedCache& cache, const Step& step);

// A header and its shards, without the gap between them.
Buffer sampleSharedBytes(uint64_t seed);
// Repairs the header's checksum and length. If it is valid, then whatever the shards hold, every
// call must return, and the cache must work once cleared. Returns how many shards were emptied.
uint64_t exerciseSharedBytes(Bytes bytes);

}  // namespace cuckoo::test
