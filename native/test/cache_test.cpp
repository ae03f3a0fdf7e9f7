#include "test/support.h"

namespace cuckoo::test {

TEST(iterationLooksAtEachExpiredEntryOnce) {
  Cache cache(Store(tinySettings(8, CollectionKind::Cache)), {});
  for (int i = 0; i < 5000; ++i)
    cache.set(keyIn(cache, keyFor(i)), text(""), {i == 4000 ? 0.0 : 1.0}, {});
  const auto firstAt = [&](double now) {
    Cursor cursor;
    return stringOf(cache.store().entry(cache.nextUnexpired(0, cursor, now)).key);
  };
  CHECK(firstAt(2) == keyFor(4000));
  // A deadline changed behind the cache's back shows whether the entry is looked at again.
  store(cache.store().editMeta(cache.store().find(text(keyFor(2000))).place.ref) + 1, 9.0);
  CHECK(firstAt(2) == keyFor(4000));
  CHECK(firstAt(1) == keyFor(0));
  cache.set(keyIn(cache, keyFor(3000)), text("a longer value"), {5, 2}, {2});
  CHECK(firstAt(2) == keyFor(3000));
}

TEST(takingTheEntriesLeavesAClearedCache) {
  Cache cache(Store(tinySettings(8, CollectionKind::Cache)), {});
  cache.configure({100, 0, 0, 0}, {});
  for (int i = 0; i < 300; ++i)
    cache.set(keyIn(cache, keyFor(i)), text(std::string(i, 'v')), {5}, {});
  const Buffer before = snapshotOf(cache);
  Cache cleared = cache;
  cleared.clear();
  CHECK(snapshotOf(cache.take()) == before);
  for (Cache* each : {&cache, &cleared}) each->set(keyIn(*each, "a"), text("b"), {}, {});
  CHECK(snapshotOf(cache) == snapshotOf(cleared) && cache.bytes() == cleared.bytes());
}

}  // namespace cuckoo::test
