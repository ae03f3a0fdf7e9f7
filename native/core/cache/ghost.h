// Remembers, approximately, which keys were lately evicted from probation.
#pragma once

#include <algorithm>
#include <array>

#include "core/base/simd.h"
#include "core/hash/key_hasher.h"
#include "core/memory/block.h"

namespace cuckoo {

// Two Bloom filters that take turns: when the newer is full, the older is forgotten. That costs
// about two bytes an entry where a queue with an index would cost sixteen.
struct Ghost {
  // Sixteen bits a key and four of them set, all in one word: about one false answer in 200.
  static constexpr uint32_t kKeysPerWord = 4;

  std::array<Block, 2> filters;  // the newer first
  uint32_t room = 0;             // keys that the newer still takes

  [[nodiscard]] size_t bytes() const { return filters[0].size() + filters[1].size(); }

  CUCKOO_INLINE void prefetchWords(Tag tag) const {
    for (const Block& filter : filters) {
      if (filter.size() != 0) prefetch(&wordOf(filter, tag));
    }
  }

  [[nodiscard]] bool has(Tag tag) const {
    const uint64_t bits = bitsOf(tag);
    return std::any_of(filters.begin(), filters.end(), [&](const Block& filter) {
      return filter.size() != 0 && (wordOf(filter, tag) & bits) == bits;
    });
  }

  // Between half and all of the last `entries` keys added are remembered.
  void add(Tag tag, uint32_t entries) noexcept {
    if (room == 0) {
      const uint32_t keys = entries / 2 + 1;
      try {
        filters[1] = std::exchange(filters[0], Block(size_t{keys / kKeysPerWord + 1} * 8));
      } catch (...) {
        return;  // forgetting a key costs at most a miss
      }
      room = keys;
    }
    filters[0].willWrite(indexOf(filters[0], tag) * 8, 8);
    filters[0].as<uint64_t>()[indexOf(filters[0], tag)] |= bitsOf(tag);
    --room;
  }

 private:
  static size_t indexOf(const Block& filter, Tag tag) {
    return scaleTo(tag, static_cast<uint32_t>(filter.size() / 8));
  }
  static const uint64_t& wordOf(const Block& filter, Tag tag) {
    return filter.as<uint64_t>()[indexOf(filter, tag)];
  }

  static uint64_t bitsOf(Tag tag) {
    const uint64_t hash = mix64(tag);
    uint64_t bits = 0;
    for (unsigned shift = 0; shift < 24; shift += 6) bits |= uint64_t{1} << ((hash >> shift) & 63);
    return bits;
  }
};

}  // namespace cuckoo
