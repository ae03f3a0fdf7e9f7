#include "core/cache/adaptive.h"

#include <algorithm>

namespace cuckoo {
namespace {

// Each queue remembers about this many evictions for each entry of the cache.
constexpr double kMemory = 0.75;
// A miss on a key that was evicted recently moves the share by one entry. Recently means within
// this many evictions for each entry of the cache.
constexpr double kRecent = 0.1;
// A miss on a key that was evicted earlier is weaker evidence, and moves it by this part of an
// entry.
constexpr double kOldStep = 0.05;
// How many entries more a miss moves the share when the trend fully agrees with it. The caller
// answers a miss with a write, which evicts another key from the queue that is too small. So steps
// of one entry would never let that queue catch up.
constexpr double kTrendStep = 2;
// The trend averages over this many misses plus this part of the cache, so that a short burst is no
// trend.
constexpr double kTrendMisses = 16;
constexpr double kTrendPart = 0.01;
constexpr double kNoTrend = 1e-12;
// A trend below this means that the traffic loops over more keys than the main queue can hold.
// Taking back the keys that it has evicted would then flush the part of the loop that it does hold.
constexpr double kThrashing = -0.25;

// A fingerprint is never 0, which marks an empty place. The tag is mixed first, since its high bits
// have chosen the line.
uint16_t fingerprint(Tag tag) { return std::max<uint16_t>(static_cast<uint16_t>(mix64(tag)), 1); }

// With no early exit, so that it compiles to a few vector instructions.
bool holds(const Adaptive::List& list, uint16_t wanted) {
  uint16_t any = 0;
  for (const uint16_t each : list) any |= static_cast<uint16_t>(each == wanted);
  return any != 0;
}

}  // namespace

template <class Memory>
uint32_t AdaptiveIn<Memory>::linesFor(uint32_t entries) {
  return std::min(static_cast<uint32_t>(entries * (kMemory / kListLength)) + 1, kMaxLines);
}

template <class Memory>
auto AdaptiveIn<Memory>::find(Tag tag) const -> PastEviction {
  if (lines.size() == 0) return {};
  const uint16_t wanted = fingerprint(tag);
  for (const unsigned queue : {kProbationQueue, kMainQueue}) {
    const List& list = (*lineOf(tag))[queue];
    if (!holds(list, wanted)) continue;
    return {queue,
            static_cast<unsigned>(std::find(list.begin(), list.end(), wanted) - list.begin())};
  }
  return {};
}

template <class Memory>
uint8_t AdaptiveIn<Memory>::flagsOfNewKey(Tag tag) const {
  const PastEviction seen = find(tag);
  return seen.found() && (seen.queue == kProbationQueue || trend > kThrashing) ? 1 : 0;
}

template <class Memory>
void AdaptiveIn<Memory>::processLastMiss(uint32_t entries) noexcept {
  if (missed == 0) return;
  const PastEviction seen = find(std::exchange(missed, 0));
  const double sign = seen.queue == kProbationQueue ? 1 : -1;
  trend += ((seen.found() ? sign : 0) - trend) / (kTrendMisses + kTrendPart * entries);
  // Left to fade, it would become subnormal, which is slow and which a host may flush to zero.
  if (std::abs(trend) < kNoTrend) trend = 0;
  if (!seen.found() || entries == 0) return;
  const double age = (seen.place + 0.5) * lineCount();
  const double agreement = std::max(sign * trend, 0.0);
  const double step =
      (age <= kRecent * entries ? 1 : kOldStep) + kTrendStep * agreement * agreement;
  share = std::clamp(share + sign * step / entries, kLeastShare, kMostShare);
}

// Under a limit on size the number of entries drifts. Forgetting everything when it has drifted far
// costs a few misses, where rehashing would stall.
template <class Memory>
void AdaptiveIn<Memory>::fit(uint32_t entries) noexcept {
  const uint32_t wanted = linesFor(entries);
  const uint32_t count = lineCount();
  if (count != 0 && wanted <= count + count / 2 + 1 && count <= wanted + wanted / 2 + 1) return;
  try {
    lines.renew(wanted * sizeof(Line));
  } catch (...) {  // NOLINT(bugprone-empty-catch): the next eviction tries again
  }
}

template <class Memory>
void AdaptiveIn<Memory>::noteEviction(Tag tag, unsigned queue, uint32_t entries) noexcept {
  fit(entries);
  if (lines.size() == 0) return;
  List& list = edit(tag)[queue];
  // By way of a copy, since an overlapping move would be a call.
  const List before = list;
  std::memcpy(&list[1], before.data(), sizeof list - sizeof list[0]);
  list[0] = fingerprint(tag);
}

template <class Memory>
void AdaptiveIn<Memory>::noteInsert(Tag tag, uint32_t entries) noexcept {
  processLastMiss(entries);
  const PastEviction seen = find(tag);
  if (seen.found()) edit(tag)[seen.queue][seen.place] = 0;
}

template struct AdaptiveIn<Block>;
template struct AdaptiveIn<Span>;

}  // namespace cuckoo
