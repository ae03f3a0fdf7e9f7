#include "test/save.h"

#include "test/allocator.h"

namespace cuckoo::test {
namespace {

Cache busyCache(Policy policy) {
  Cache cache(Store(tinySettings(8, CollectionKind::Cache)), {});
  cache.configure({60, 0, 0, 0, policy}, {});
  for (size_t i = 0; i < 200; ++i)
    cache.set(keyIn(cache, keyFor(i % 90)), text(std::string(i, 'v')), {i % 2 == 0 ? 0.0 : 50.0},
              {});
  return cache;
}

void useAtRandom(Cache& cache, Prng& prng) {
  const std::string key = keyFor(prng.below(120));
  const std::string value(prng.below(15), 'w');  // short enough to need no allocation
  const unsigned choice = prng.below(4);
  if (choice == 0) cache.erase(keyIn(cache, key), {});
  if (choice == 1) cache.set(keyIn(cache, key), text(value), {}, {});
  if (choice > 1) cache.get(keyIn(cache, key), true, {9});
}

// Reads a piece at a time, and returns whether memory lasted. The pieces must be right until then.
bool finishOrFail(Save& save) {
  return !throws<std::bad_alloc>([&] { save.finish(); });
}

}  // namespace

TEST(aChecksumIsTheSameInAnyTwoParts) {
  Buffer bytes(100);
  for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(i * 37);
  for (size_t size = 0; size <= bytes.size(); ++size) {
    for (size_t cut = 0; cut <= size; ++cut) {
      Xxh64 parts(5);
      parts.add({bytes.data(), cut}).add({bytes.data() + cut, size - cut});
      CHECK(parts.digest() == xxh64({bytes.data(), size}, 5));
    }
  }
}

TEST(aFrozenBlockKeepsItsBytesUnderAnyWrites) {
  const Block block(300001);
  Prng prng{2};
  for (size_t i = 0; i < block.size(); ++i) block.data()[i] = static_cast<uint8_t>(prng.next());
  const Block copy = block;  // NOLINT(performance-unnecessary-copy-*): its bytes change
  FrozenBlock::Group group;
  const FrozenBlock frozen(block, group);
  FrozenBlock::Scratch scratch;
  for (int i = 0; i < 1000; ++i) {
    const size_t at = prng.below(static_cast<uint32_t>(block.size()));
    const size_t size = prng.below(1500);
    block.willWrite(at, size);
    std::memset(block.data() + at, i, std::min(size, block.size() - at));
    CHECK(sameBytes(frozen.view(0, block.size(), scratch), copy.data(), block.size()));
  }
}

TEST(theFirstChangeToAFrozenBlockTakesLessThanAPage) {
  const Block block(size_t{2} << 20);
  FrozenBlock::Group group;
  const FrozenBlock frozen(block, group);
  const size_t before = bytesAllocated();
  block.willWrite(1000000, 1);
  CHECK(bytesAllocated() > before && bytesAllocated() - before < 4096);
}

TEST(aSaveOutlastsGrowthTheSwitchOfHashAndDraining) {
  Settings settings = tinySettings(2);
  settings.tuning.chunkBits = 14;
  settings.maxEvictions = 0;
  Store store(settings);
  // Wide records, whose tags the switch rewrites.
  for (size_t i = 0; i < 20; ++i) set(store, keyFor(i), std::string(600, 'v'));
  CHECK(!store.hasher().keyed());
  Save before(store);
  for (size_t i = 20; i < 3000; ++i) set(store, keyFor(i), "");
  CHECK(store.hasher().keyed());
  Save after(store);
  for (size_t i = 0; i < 2990; ++i) erase(store, keyFor(i));
  store.shrinkToFit();
  CHECK(store.bytes() < 4000);
  before.finish();
  after.finish();
}

// Appends keep no old bytes. These records span several units, of which erasing keeps one.
TEST(aSaveIsNotOverwrittenByAChunkThatIsUsedAgain) {
  Settings settings = tinySettings();
  settings.tuning.chunkBits = 16;
  Store store(settings);
  set(store, "old", std::string(2000, 'v'));
  Save ofLastChunk(store);
  erase(store, "old");
  set(store, "new", std::string(2000, 'w'));
  ofLastChunk.finish();

  settings.kind = CollectionKind::Cache;
  Cache cache(Store(settings), {});
  cache.configure({600, 0, 0, 0, Policy::S3Fifo}, {});
  const auto fill = [&](size_t first, char letter) {
    for (size_t i = first; i < first + 1200; ++i)
      cache.set(keyIn(cache, keyFor(i)), text(std::string(2000, letter)), {}, {});
  };
  fill(0, 'v');
  Save ofSpare(cache);
  fill(1200, 'w');
  ofSpare.finish();
}

TEST(compactionWaitsForASaveButNotForEver) {
  Store store(tinySettings());
  for (size_t i = 0; i < 2000; ++i) set(store, keyFor(i), std::string(50, 'v'));
  const size_t fresh = store.bytes();
  Save save(store);
  Prng prng{1};
  for (int i = 0; i < 50000; ++i) {
    const std::string key = keyFor(prng.below(2000));
    erase(store, key);
    set(store, key, std::string(50, 'w'));
    CHECK(store.bytes() < fresh * 5 / 2);
  }
  save.finish();
}

TEST(startingASaveSurvivesEveryFailure) {
  const Cache cache = busyCache(Policy::Adaptive);
  int allowed = 0;
  for (bool failed = true; failed; ++allowed) {
    const Cache trial = cache;  // NOLINT(performance-unnecessary-copy-*): it has never been shared
    failAllocationsAfter(allowed);
    const bool threw = throws<NoMemory>([&] { const snapshot::Writer writer(trial); });
    failed = stopFailingAllocations();
    CHECK(threw == failed);
    Save(trial).finish();
  }
  CHECK(allowed > 30);
}

TEST(whenMemoryRunsOutTheSaveFailsAndTheCacheDoesNot) {
  for (const Policy policy : {Policy::S3Fifo, Policy::Adaptive, Policy::Lru}) {
    const Cache original = busyCache(policy);
    int lost = 0;
    int allowed = 0;
    for (bool failed = true; failed; ++allowed) {
      Cache cache = original;
      Save save(cache);
      Prng prng{7};
      failAllocationsAfter(allowed);
      for (int i = 0; i < 60; ++i) throws<NoMemory>([&] { useAtRandom(cache, prng); });
      failed = stopFailingAllocations();
      const bool finished = finishOrFail(save);
      CHECK(finished || failed);
      lost += finished ? 0 : 1;
      CHECK(contents(cache.store()).size() <= 60);
      Save(cache).finish();
    }
    CHECK(lost > 5);
  }
}

TEST(keepingOldBytesNeverFailsAChange) {
  Cache cache = busyCache(Policy::Adaptive);
  Cache twin = cache;
  Save save(cache);
  failAllocationsAfter(0);
  for (Cache* each : {&cache, &twin}) {
    for (size_t i = 0; i < 90; ++i) each->get(keyIn(*each, keyFor(i)), true, {9});
    each->erase(keyIn(*each, keyFor(19)), {});
  }
  CHECK(stopFailingAllocations() && !finishOrFail(save));
  CHECK(snapshotOf(cache) == snapshotOf(twin));
}

TEST(writingAPieceSurvivesEveryFailure) {
  Cache cache = busyCache(Policy::Lru);
  Prng prng{3};
  int allowed = 0;
  for (bool failed = true; failed; ++allowed) {
    Save save(cache);
    for (int i = 0; i < 60; ++i) useAtRandom(cache, prng);
    const Buffer before = snapshotOf(cache);
    failAllocationsAfter(allowed);
    const bool threw = throws<NoMemory>([&] { save.finish(); });
    failed = stopFailingAllocations();
    CHECK(threw == failed && snapshotOf(cache) == before);
  }
  CHECK(allowed > 5);
}

}  // namespace cuckoo::test
