#include "core/readonly/sizing.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cuckoo::readonly {
namespace {

// With fewer records in each, too much of the buckets stays empty.
constexpr double kEnoughDepth = 4.5;
// A smaller bucket sends more records to the large area, where a hit waits for memory twice. That
// is accepted for at most one record in this many.
constexpr uint64_t kRareShare = 20;
// Enough to know the mean depth to about a hundredth.
constexpr uint32_t kMostSamples = 8192;

uint32_t countInBuckets(const SizeCounts& counts, BucketShape shape) {
  uint32_t held = 0;
  for (size_t size = 0; shape.holds(size); ++size) held += counts[size];
  return held;
}

// The mean number of records in a bucket, if buckets are filled one after another with sizes drawn
// at random. The real records are not used, since their order can make them fit unusually well.
double meanDepth(const SizeCounts& counts, BucketShape shape) {
  SizeCounts atMost;
  std::partial_sum(counts.begin(), counts.end(), atMost.begin());
  const uint32_t wanted = std::clamp(atMost.back(), 8 * kMostSlots, kMostSamples);
  Prng prng;
  uint32_t records = 0;
  uint32_t buckets = 0;
  const auto draw = [&] {
    const uint32_t rank = prng.below(atMost.back());
    return shape.costOf(std::upper_bound(atMost.begin(), atMost.end(), rank) - atMost.begin());
  };
  for (unsigned next = draw(); records < wanted; ++buckets) {
    for (unsigned slot = 0, used = 0; slot < kMostSlots && used + next <= shape.room(); ++slot) {
      used += std::exchange(next, draw());
      ++records;
    }
  }
  return static_cast<double>(records) / buckets;
}

// As defaultMaxLoad, for a depth that is a mean.
double loadFor(double depth) {
  if (depth < 4) return defaultMaxLoad(2);
  return defaultMaxLoad(depth < 8 ? 4 : 8);
}

}  // namespace

// The smallest bucket that does well, since a lookup fetches two of them whole.
Sizing chooseSizing(const SizeCounts& counts) {
  const uint32_t entries = std::accumulate(counts.begin(), counts.end(), uint32_t{0});
  if (entries == 0) return {{}, 1, 1};
  const uint32_t mostInBuckets = countInBuckets(counts, {kMostBucketBits});
  for (BucketShape shape;; ++shape.bits) {
    const bool isLargest = shape.bits == kMostBucketBits;
    if (!isLargest && (mostInBuckets - countInBuckets(counts, shape)) * kRareShare > entries)
      continue;
    const double depth = meanDepth(counts, shape);
    if (!isLargest && depth < kEnoughDepth) continue;
    // Slots take memory while the table is built, and a bucket seldom has use for more than these.
    const unsigned slots = std::min(kMostSlots, static_cast<unsigned>(2 * depth));
    return {shape, slots, static_cast<uint64_t>(entries / depth / loadFor(depth)) + 1};
  }
}

}  // namespace cuckoo::readonly
