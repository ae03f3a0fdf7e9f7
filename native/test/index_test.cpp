#include "test/support.h"

namespace cuckoo::test {

TEST(theAlternateOfTheAlternateIsTheFirstBucket) {
  Prng prng{1};
  for (unsigned slotBits = Index::kMinSlotBits; slotBits <= 12; ++slotBits) {
    const Segment segment(slotBits, 8, 0);
    for (int i = 0; i < 1000; ++i) {
      const auto tag = static_cast<Tag>(prng.next());
      CHECK(segment.secondBucket(tag) != segment.firstBucket(tag));
      CHECK(segment.alternate({tag}, segment.secondBucket(tag)) == segment.firstBucket(tag));
    }
  }
}

TEST(aFailedChainLeavesEverySlotAndThePrngAsTheyWere) {
  for (const unsigned depth : {1U, 2U, 4U, 8U}) {
    Segment segment(7, depth, 0);
    EvictionState state(3);
    Prng tags{depth};
    int failures = 0;
    for (Ref ref = 0; ref < 200; ++ref) {
      const Segment before = segment;
      const uint64_t prngBefore = state.prng.state;
      if (segment.place({static_cast<Tag>(tags.next()) | 1U << 31, ref}, 50, state)) continue;
      ++failures;
      CHECK(state.prng.state == prngBefore);
      CHECK(std::memcmp(segment.words(0), before.words(0), 128 * sizeof(Slot)) == 0);
    }
    CHECK(failures >= 72 && state.longestChain <= 50);
  }
}

TEST(growthAndShrinkingChangeOneSegmentAtATime) {
  Store store(tinySettings());
  const auto change = [&](auto operation) {
    const auto before = static_cast<int64_t>(store.index().capacity());
    operation();
    return std::abs(static_cast<int64_t>(store.index().capacity()) - before);
  };
  for (int i = 0; i < 20000; ++i) CHECK(change([&] { set(store, keyFor(i), ""); }) <= 64);
  // A merge can lead to the next one up, but no further than the directory is deep.
  constexpr int64_t kCascade = int64_t{64} * Index::kMaxPrefixBits;
  for (int i = 0; i < 20000; ++i) CHECK(change([&] { erase(store, keyFor(i)); }) <= kCascade);
  CHECK(store.index().capacity() == 16);
}

TEST(aConstantHashLosesNothingAndKeepsMemoryLinear) {
  Settings settings = tinySettings();
  settings.tuning = {kSegmentBits, kChunkBits, kMaxEntries, 0};
  Store store(settings);
  constexpr size_t kKeys = 1500;
  for (size_t i = 0; i < kKeys; ++i) set(store, keyFor(i), keyFor(i));
  CHECK(store.hasher().keyed() && store.index().stashed() == kKeys - 16);
  CHECK(contents(store).size() == kKeys && store.bytes() < 100 * kKeys);
  Store restored = *restore(snapshotOf(store), CollectionKind::Map, settings.tuning).as<Store>();
  CHECK(restored.hasher().keyed() && contents(restored) == contents(store));
  for (size_t i = 0; i < kKeys; ++i) CHECK(erase(restored, keyFor(i)));
}

}  // namespace cuckoo::test
