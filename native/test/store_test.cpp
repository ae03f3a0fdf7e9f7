#include "test/support.h"

namespace cuckoo::test {

TEST(randomProgramsAgreeWithTheModel) {
  Prng prng{2026};
  for (unsigned round = 0; round < 128; ++round) {
    Buffer program(3500);
    for (uint8_t& byte : program) byte = static_cast<uint8_t>(prng.next());
    exerciseOperations({program.data(), program.size()});
  }
}

TEST(deadSpaceIsReclaimedUnderChurn) {
  Settings settings = tinySettings();
  settings.tuning = {};
  Store store(settings);
  Prng prng{5};
  const auto anyValue = [&] { return std::string(prng.below(100), 'v'); };
  for (int i = 0; i < 5000; ++i) set(store, keyFor(i), anyValue());
  const size_t fresh = store.bytes();
  for (int i = 0; i < 100000; ++i) {
    const std::string key = keyFor(prng.below(5000));
    if (i % 2 == 0) erase(store, key);
    set(store, key, anyValue());
    CHECK(store.bytes() < fresh * 5 / 2);
  }
  CHECK(contents(store).size() == 5000);
}

TEST(theEntryLimitRefusesAndChangesNothing) {
  Settings settings = tinySettings();
  settings.tuning.maxEntries = 10;
  Store store(settings);
  for (int i = 0; i < 10; ++i) set(store, keyFor(i), "");
  const Buffer before = snapshotOf(store);
  CHECK(throws<LimitError>([&] { set(store, "one more", ""); }));
  CHECK(throws<LimitError>([&] { store.reserve(11); }));
  CHECK(snapshotOf(store) == before);
}

TEST(runningOutOfChunkIdsRefusesAndDeletingMakesRoom) {
  Store store(tinySettings());
  const std::string value(100, 'v');
  uint32_t count = 0;
  CHECK(throws<LimitError>([&] {
    for (;; ++count) set(store, keyFor(count), value);
  }));
  CHECK(count > 100000 && contents(store).size() == count);
  for (uint32_t i = 0; i < count; i += 2) CHECK(erase(store, keyFor(i)));
  for (uint32_t i = 0; i < count / 8; ++i) set(store, keyFor(count + i), value);
  CHECK(contents(store).size() == count / 2 + count / 8);
}

TEST(aChunkRefusesASequenceNumberThatItsStampsCannotHold) {
  ChunkTable chunks;
  Chunk& chunk = chunks[chunks.open(256, 0)];
  constexpr Sequence kFar = Sequence{1} << 40;
  chunk.claim(12, kFar);
  CHECK(chunk.fits(12, kFar + UINT32_MAX) && !chunk.fits(12, kFar + UINT32_MAX + 1));
}

}  // namespace cuckoo::test
