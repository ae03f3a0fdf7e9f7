#include <cinttypes>

#include "core/wire/streams.h"
#include "test/support.h"

namespace cuckoo::test {

TEST(alteredSnapshotsWithGoodChecksumsAreRefusedOrWork) {
  for (const Buffer& sample : sampleSnapshots()) {
    CHECK(exerciseSnapshot(sample));
    size_t refused = 0;
    for (size_t at = 0; at < sample.size(); ++at) {
      Buffer altered = sample;
      altered[at] ^= static_cast<uint8_t>(1U << (at % 8));
      refused += exerciseSnapshot(altered) ? 0 : 1;
    }
    CHECK(refused > sample.size() / 5);
  }
}

// The vector and the portable build both run this, so they place alike. A change here is a change
// of the snapshot format.
TEST(placementIsPinnedAtEveryDepth) {
  constexpr std::array<uint64_t, 4> kDigests = {0x7d890d18043820af, 0x95049334ea756312,
                                                0xf6a7b3fe4c9e8d3e, 0x6aff55da4d33b031};
  for (unsigned i = 0; i < kDigests.size(); ++i) {
    Settings settings = tinySettings(1U << i);
    settings.tuning = {};
    Store store(settings);
    // Enough to split a segment, and then to merge it again.
    for (int key = 0; key < 260000; ++key) set(store, keyFor(key), "");
    for (int key = 0; key < 260000; ++key) {
      if (key % 8 != 0) erase(store, keyFor(key));
    }
    const uint64_t digest = digestOf(store);
    std::printf("  depth %u: %016" PRIx64 "\n", settings.depth, digest);
    CHECK(digest == kDigests[i]);
  }
}

}  // namespace cuckoo::test
