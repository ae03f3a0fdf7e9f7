// The adaptive policy's history of evictions, and the share of the cache that it gives to
// probation.
#pragma once

#include "core/base/simd.h"
#include "core/cache/meta.h"
#include "core/hash/key_hasher.h"
#include "core/memory/block.h"
#include "core/memory/span.h"

namespace cuckoo {

// A miss on a key that a queue has lately evicted would have been a hit, had that queue been
// larger. So each such miss enlarges its share: the more so the more recent the eviction, and the
// more of the latest misses have said the same.
//
// The history is an array of cache lines, and a key's tag picks one. In it each queue has a short
// list of fingerprints of evicted keys, the newest first. A key's place in that list tells its age:
// each step down is about one eviction for every line. That needs no clock and no cleaning.
// `Memory` is a Block or a Span.
template <class Memory>
struct AdaptiveIn {
  static constexpr double kLeastShare = 0.1;
  static constexpr double kMostShare = 0.95;
  static constexpr unsigned kListLength = 16;
  // A gibibyte of them, which a snapshot's first frame can still hold.
  static constexpr uint32_t kMaxLines = 1U << 24;

  using List = std::array<uint16_t, kListLength>;
  using Line = std::array<List, 2>;

  Memory lines;
  double share = kLeastShare;
  // A moving average over misses. Each counts as 1 if probation had evicted its key, as -1 if the
  // main queue had, and otherwise as 0.
  double trend = 0;
  Tag missed = 0;  // the last miss, if it has yet to be looked up

  [[nodiscard]] uint32_t lineCount() const {
    return static_cast<uint32_t>(lines.size() / sizeof(Line));
  }

  // How many lines suit a cache of this many entries.
  static uint32_t linesFor(uint32_t entries);

  [[nodiscard]] bool valid() const {
    return share >= kLeastShare && share <= kMostShare && std::abs(trend) <= 1 &&
           lineCount() <= kMaxLines;
  }

  // `part` is the size of probation and `whole` that of the cache, both in entries or both in
  // bytes.
  [[nodiscard]] bool probationIsFull(uint64_t part, uint64_t whole) const {
    return static_cast<double>(part) > static_cast<double>(whole) * share;
  }

  CUCKOO_INLINE void prefetchLine(Tag tag) const { prefetch(lineOf(tag)); }

  // In all of these, `entries` is how many the cache holds. A miss is looked up in the history only
  // at the next call, by when its line has been prefetched.
  void noteMiss(Tag tag, uint32_t entries) noexcept {
    if (lines.size() == 0) return;
    prefetchLine(tag);
    processLastMiss(entries);
    missed = tag;
  }
  void noteEviction(Tag tag, unsigned queue, uint32_t entries) noexcept;
  void noteInsert(Tag tag, uint32_t entries) noexcept;
  // The flags of a new entry. A key that is in the history starts with one use, which takes it to
  // the main queue when it reaches the front of probation. It does not go there at once, where a
  // false match of fingerprints could get it evicted ahead of older keys.
  [[nodiscard]] uint8_t flagsOfNewKey(Tag tag) const;

 private:
  struct PastEviction {
    unsigned queue = 0;
    unsigned place = kListLength;

    [[nodiscard]] bool found() const { return place != kListLength; }
  };

  [[nodiscard]] PastEviction find(Tag tag) const;
  // Moves the share according to `missed`.
  void processLastMiss(uint32_t entries) noexcept;
  [[nodiscard]] size_t offsetOf(Tag tag) const { return scaleTo(tag, lineCount()) * sizeof(Line); }
  [[nodiscard]] Line* lineOf(Tag tag) const {
    return reinterpret_cast<Line*>(lines.data() + offsetOf(tag));
  }
  [[nodiscard]] Line& edit(Tag tag) const {
    lines.willWrite(offsetOf(tag), sizeof(Line));
    return *lineOf(tag);
  }
  // Gives the history the size that suits this many entries, if it is far from that.
  void fit(uint32_t entries) noexcept;
};

extern template struct AdaptiveIn<Block>;
extern template struct AdaptiveIn<Span>;
using Adaptive = AdaptiveIn<Block>;

}  // namespace cuckoo
