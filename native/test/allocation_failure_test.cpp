// Each operation is tried on a fresh copy with its nth allocation failing, for every n.
#include "test/allocator.h"
#include "test/support.h"

namespace cuckoo::test {
namespace {

Pairs entriesOf(const Store& store) { return contents(store); }
Pairs entriesOf(const Cache& cache) { return contents(cache.store()); }

// Leaves `subject` with the operation applied, and returns how many tries threw. A cache that
// succeeds without memory may evict another entry than it would have, hence `exact`.
template <class T, class Operation>
int failEachAllocation(T& subject, Operation operation, bool exact = true) {
  const T original = subject;
  const Pairs before = entriesOf(subject);
  operation(subject);
  const Pairs after = entriesOf(subject);
  for (int allowed = 0, thrown = 0;; ++allowed) {
    T trial = original;
    failAllocationsAfter(allowed);
    const bool threw = throws<NoMemory>([&] { operation(trial); });
    if (!stopFailingAllocations()) return thrown;
    if (threw) {
      ++thrown;
      CHECK(entriesOf(trial) == before);
      operation(trial);
    }
    const Pairs result = entriesOf(trial);
    CHECK(exact ? result == after : result.size() == after.size());
  }
}

int failSet(Store& store, const std::string& key, const std::string& value) {
  return failEachAllocation(store, [&](Store& trial) { set(trial, key, value); });
}

Store filled(const Settings& settings) {
  Store store(settings);
  for (size_t i = 0; i < 200; ++i) set(store, keyFor(i), std::string(i, 'v'));
  return store;
}

}  // namespace

TEST(insertAndGrowthSurviveEveryFailure) {
  for (const uint32_t tagMask : {UINT32_MAX, 3U}) {
    Settings settings = tinySettings(2);
    settings.tuning.tagMask = tagMask;
    Store store(settings);
    int thrown = 0;
    for (size_t i = 0; i < 150; ++i) thrown += failSet(store, keyFor(i), std::string(i, 'v'));
    CHECK(thrown > 40 && store.hasher().keyed() == (tagMask == 3));
  }
}

TEST(overwriteSurvivesEveryFailure) {
  Store store = filled(tinySettings());
  int thrown = 0;
  for (size_t i = 0; i < 400; ++i)
    thrown += failSet(store, keyFor(i * 7 % 90), std::string(i * 13 % 200, 'w'));
  CHECK(thrown > 40);
}

TEST(incrementSurvivesEveryFailure) {
  Store store(tinySettings());
  int thrown = 0;
  // New keys, sums that fit, and sums that outgrow their records.
  for (const double by : {1.0, 2.0, 0.5}) {
    for (size_t i = 0; i < 100; ++i) {
      const std::string name = keyFor(i) + std::string(i, 'k');
      thrown += failEachAllocation(store, [&](Store& trial) {
        const Key key = trial.hasher().key(text(name));
        CHECK(trial.increment(key, trial.located(key), by).has_value());
      });
    }
  }
  const std::string first = keyFor(0);
  CHECK(thrown > 40 && numberOf(store.entry(store.find(text(first)).place.ref).value) == 3.5);
}

TEST(eraseNeverThrowsThoughCompactionAndShrinkingFail) {
  Store store = filled(tinySettings());
  for (int i = 0; i < 200; ++i) {
    const std::string key = keyFor(i * 7 % 200);
    CHECK(failEachAllocation(store, [&](Store& trial) { erase(trial, key); }) == 0);
  }
}

TEST(reserveShrinkCloneAndRestoreSurviveEveryFailure) {
  Store store = filled(tinySettings());
  const Buffer bytes = snapshotOf(store);
  CHECK(failEachAllocation(store, [](Store& trial) { trial.reserve(1000); }) > 10);
  CHECK(failEachAllocation(store, [](Store& trial) { trial.shrinkToFit(); }) > 5);
  CHECK(failEachAllocation(store, [](Store& trial) { trial = Store(trial); }) > 50);
  CHECK(failEachAllocation(store, [&](Store& trial) {
          trial = std::move(*restore(bytes, CollectionKind::Map).as<Store>());
        }) > 50);
}

TEST(aCacheKeepsItsLimitThroughEveryFailure) {
  for (const Policy policy : {Policy::S3Fifo, Policy::Adaptive, Policy::Lru}) {
    Cache cache(Store(tinySettings(8, CollectionKind::Cache)), {});
    cache.configure({40, 0, 0, 0, policy}, {});
    int thrown = 0;
    for (size_t i = 0; i < 300; ++i) {
      const std::string key = keyFor(i * i % 97);
      const std::string value(i % 160, 'v');
      const auto put = [&](Cache& trial) { trial.set(keyIn(trial, key), text(value), {}, {}); };
      thrown += failEachAllocation(cache, put, false);
      const std::string other = keyFor(i % 97);
      const auto get = [&](Cache& trial) {
        const bool held = trial.peek(keyIn(trial, other), false, 0).found();
        CHECK(trial.get(keyIn(trial, other), false, {}).record.found() == held);
      };
      CHECK(failEachAllocation(cache, get, false) == 0);
    }
    CHECK(thrown > 20 && cache.store().size() == 40);
  }
}

TEST(aTableIsUnchangedByAFailureInAChain) {
  FixedTable table({2, 1, 1, 10, 0, {}}, EvictionState(0));
  Buffer data(2);
  const uint8_t byte = 9;
  table.insert({1, 0, 1}, &byte, data.data());
  const Buffer before = snapshotOf(table, data.data());
  for (int allowed = 0; allowed < 2; ++allowed) {
    failAllocationsAfter(allowed);
    CHECK(throws<NoMemory>([&] { table.insert({2, 0, 0}, &byte, data.data()); }));
    CHECK(stopFailingAllocations() && snapshotOf(table, data.data()) == before);
  }
  CHECK(table.insert({2, 0, 0}, &byte, data.data()));
}

}  // namespace cuckoo::test
