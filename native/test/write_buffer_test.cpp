// Sets through a write buffer, beside a store that takes each at once.
#include "test/allocator.h"
#include "test/save.h"

namespace cuckoo::test {
namespace {

// New keys and overwrites, with values that grow and shrink. A few are too long to wait.
Pairs someSets(size_t count, uint64_t seed) {
  Prng prng{seed};
  Pairs sets;
  for (size_t i = 0; i < count; ++i) {
    const size_t length = prng.below(40) == 0 ? prng.below(1500) : prng.below(16);
    sets.emplace_back(keyFor(prng.below(static_cast<uint32_t>(i + 20))),
                      std::string(length, static_cast<char>('a' + i % 26)));
  }
  return sets;
}

Settings withLargeChunks(unsigned depth) {
  Settings settings = tinySettings(depth);
  settings.tuning.segmentBits = 8;
  settings.tuning.chunkBits = 16;
  return settings;
}

// Returns the most sets that waited at once.
size_t compareWithPlainSets(const Settings& settings, const Pairs& sets) {
  Store plain(settings);
  Store store(settings);
  WriteBuffer writeBuffer;
  size_t most = 0;
  for (const auto& [key, value] : sets) {
    set(plain, key, value);
    set(writeBuffer, store, key, value);
    most = std::max(most, writeBuffer.size());
  }
  writeBuffer.flush(store);
  CHECK(writeBuffer.idle() && writeBuffer.size() == 0);
  CHECK(contents(store) == contents(plain) && snapshotOf(store) == snapshotOf(plain));
  return most;
}

}  // namespace

TEST(setsThatWaitedLeaveTheSameSnapshot) {
  for (const unsigned depth : {1U, 2U, 4U, 8U}) {
    Settings settings = withLargeChunks(depth);
    CHECK(compareWithPlainSets(settings, someSets(6000, depth)) > 16);
    // Chains fail, and so grow the index or fill the stash.
    settings.maxLoad = 1;
    settings.maxEvictions = 1;
    CHECK(compareWithPlainSets(settings, someSets(6000, depth)) > 1);
    // Keys collide until the hash is switched.
    settings.tuning.tagMask = 0xc0000007;
    CHECK(compareWithPlainSets(settings, someSets(400, depth)) > 1);
  }
}

TEST(setsDoNotWaitInASmallStoreOrBetweenOtherCalls) {
  Settings settings = withLargeChunks(8);
  settings.tuning.writeBufferFrom = 1000;
  CHECK(compareWithPlainSets(settings, someSets(900, 1)) == 0);

  Store store(withLargeChunks(8));
  WriteBuffer writeBuffer;
  for (unsigned i = 0; i < 500; ++i) {
    set(writeBuffer, store, keyFor(i), "");
    CHECK(store.size() == i + 1);
    if (i % 4 == 0) writeBuffer.flush(store);
  }
}

TEST(theSetThatPassesTheEntryLimitIsTheOneThatThrows) {
  Settings settings = withLargeChunks(8);
  settings.tuning.maxEntries = 300;
  Store store(settings);
  WriteBuffer writeBuffer;
  for (unsigned i = 0; i < 300; ++i) set(writeBuffer, store, keyFor(i), "");
  CHECK(throws<LimitError>([&] { set(writeBuffer, store, "one more", ""); }));
  set(writeBuffer, store, keyFor(0), "new");
  writeBuffer.flush(store);
  CHECK(contents(store).size() == 300 && contents(store)[0].second == "new");
}

// Memory runs out for good, and `finish` gets none. Just the sets that returned must have counted.
TEST(noSetThatReturnedIsLostWhenMemoryRunsOut) {
  for (const uint32_t maxEvictions : {MAX_EVICTIONS, 1U}) {
    Settings settings = withLargeChunks(2);
    settings.maxEvictions = maxEvictions;
    const Pairs sets = someSets(700, 3);
    size_t waitedWithoutMemory = 0;
    for (long allowed = 0, failed = 1; failed != 0; ++allowed) {
      Store store(settings);
      WriteBuffer writeBuffer;
      std::vector<bool> returned(sets.size());
      failAllocationsAfter(allowed);
      for (size_t i = 0; i < sets.size(); ++i) {
        returned[i] =
            !throws<NoMemory>([&] { set(writeBuffer, store, sets[i].first, sets[i].second); });
        if (!returned[i]) CHECK(writeBuffer.size() == 0);
        if (i != 0 && !returned[i - 1]) waitedWithoutMemory += writeBuffer.size();
      }
      writeBuffer.flush(store);
      failed = stopFailingAllocations() ? 1 : 0;

      Store plain(settings);
      for (size_t i = 0; i < sets.size(); ++i)
        if (returned[i]) set(plain, sets[i].first, sets[i].second);
      CHECK(contents(store) == contents(plain));
    }
    CHECK(waitedWithoutMemory > 0);
  }
}

TEST(aSaveDoesNotSeeSetsThatWaited) {
  Store store(withLargeChunks(8));
  WriteBuffer writeBuffer;
  const Pairs sets = someSets(4000, 5);
  std::optional<Save> save;
  Store plain = store;
  for (size_t i = 0; i < sets.size(); ++i) {
    set(plain, sets[i].first, sets[i].second);
    set(writeBuffer, store, sets[i].first, sets[i].second);
    if (i < 1000 || i % 50 != 0) continue;
    writeBuffer.flush(store);
    if (!save) save.emplace(store);
    save->step();
  }
  writeBuffer.flush(store);
  CHECK(save.has_value());
  if (save) save->finish();
  CHECK(snapshotOf(store) == snapshotOf(plain));
}

}  // namespace cuckoo::test
