// The adaptive policy's memory of evictions, and the share that it gives to probation.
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
// The tag picks a line, in which each queue has a short list of fingerprints, the newest first.
// A place in that list is the key's age, in units of one eviction for every line. That needs no
// clock and no cleaning, and touches one cache line. `Memory` is a Block or a Span.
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
  // A moving average over misses: 1 for a key that probation evicted, -1 for the main queue, else
  // 0.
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

  // By any measure of probation and of the whole cache.
  [[nodiscard]] bool probationIsFull(uint64_t part, uint64_t whole) const {
    return static_cast<double>(part) > static_cast<double>(whole) * share;
  }

  CUCKOO_INLINE void prefetchLine(Tag tag) const { prefetch(lineOf(tag)); }

  // Throughout, `entries` is how many the cache holds.
  // The lookup waits for the next call, by when the line has come from memory at no cost.
  void noteMiss(Tag tag, uint32_t entries) noexcept {
    if (lines.size() == 0) return;
    prefetchLine(tag);
    processLastMiss(entries);
    missed = tag;
  }
  void noteEviction(Tag tag, unsigned queue, uint32_t entries) noexcept;
  void noteInsert(Tag tag, uint32_t entries) noexcept;
  // A key that is back so soon counts as used once, and so reaches the main queue by way of
  // probation. That way no new key can be evicted ahead of older ones, even if its fingerprint
  // misleads.
  [[nodiscard]] uint8_t flagsOfNewKey(Tag tag) const;

 private:
  struct PastEviction {
    unsigned queue = 0;
    unsigned place = kListLength;

    [[nodiscard]] bool found() const { return place != kListLength; }
  };

  [[nodiscard]] PastEviction find(Tag tag) const;
  void processLastMiss(uint32_t entries) noexcept;
  [[nodiscard]] size_t offsetOf(Tag tag) const { return scaleTo(tag, lineCount()) * sizeof(Line); }
  [[nodiscard]] Line* lineOf(Tag tag) const {
    return reinterpret_cast<Line*>(lines.data() + offsetOf(tag));
  }
  [[nodiscard]] Line& edit(Tag tag) const {
    lines.willWrite(offsetOf(tag), sizeof(Line));
    return *lineOf(tag);
  }
  void fit(uint32_t entries) noexcept;
};

extern template struct AdaptiveIn<Block>;
extern template struct AdaptiveIn<Span>;
using Adaptive = AdaptiveIn<Block>;

}  // namespace cuckoo
