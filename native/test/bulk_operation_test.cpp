// Bulk operations, beside a loop that does one key at a time.
#include "core/batch/bulk_operation.h"

#include "test/allocator.h"
#include "test/save.h"

namespace cuckoo::test {
namespace {

using Action = BulkOperation::Action;
constexpr BulkOperation::Rule kAddAll{Action::Add, Action::Add};
constexpr BulkOperation::Rule kToggle{Action::Delete, Action::Add};
constexpr BulkOperation::Rule kStopAtAbsent{Action::Skip, Action::Stop};

void add(Store& store, const std::string& key) {
  store.set(store.find(text(key)), {text(key), {}, {}});
}

// Of random size and options, with dead space, and with some keys in blobs.
Store someSet(Prng& prng) {
  Settings settings = tinySettings(1U << prng.below(4), CollectionKind::Set);
  settings.seed = prng.below(2);
  if (prng.below(4) == 0) settings.tuning.tagMask = 0xc0000007;
  Store store(settings);
  const auto anyKey = [&] {
    const uint32_t number = prng.below(300);
    return keyFor(number) + std::string(number % 19 == 0 ? number : 0, 'k');
  };
  for (uint32_t left = prng.below(500); left != 0; --left) {
    add(store, anyKey());
    if (left % 3 == 0) erase(store, anyKey());
  }
  return store;
}

bool runOneByOne(const Store& source, const Store& probe, BulkOperation::Rule rule, Store& target) {
  for (const auto& [key, value] : contents(source)) {
    const Action action = probe.find(text(key)).found() ? rule.present : rule.absent;
    if (action == Action::Stop) return false;
    if (action == Action::Add) add(target, key);
    if (action == Action::Delete) erase(target, key);
  }
  return true;
}

Store mapOf(const Pairs& pairs) {
  Store map(tinySettings());
  for (const auto& [key, value] : pairs) set(map, key, value);
  return map;
}

}  // namespace

TEST(aBulkOperationAgreesWithALoopForEveryRuleAndAnyStoresThatAreTheSame) {
  Prng prng{21};
  for (unsigned round = 0; round < 16 * 27; ++round) {
    const BulkOperation::Rule rule{static_cast<Action>(round % 4),
                                   static_cast<Action>(round / 4 % 4)};
    const unsigned source = round / 16 % 3;
    const unsigned probe = round / 48 % 3;
    const unsigned target = round / 144;
    std::array<Store, 3> stores{someSet(prng), someSet(prng), someSet(prng)};
    std::array<Store, 3> plain = stores;
    std::optional<Save> save;
    if (prng.below(2) == 0) save.emplace(stores[target]);

    CHECK(BulkOperation(rule, &stores[target]).runAll(stores[source], stores[probe]) ==
          runOneByOne(plain[source], plain[probe], rule, plain[target]));
    for (size_t i = 0; i < stores.size(); ++i) {
      CHECK(contents(stores[i]) == contents(plain[i]));
      CHECK(snapshotOf(stores[i]) == snapshotOf(plain[i]));
    }
    if (save) save->finish();
  }
}

TEST(aBatchMayRepeatAKey) {
  Store store(tinySettings(8, CollectionKind::Set));
  const std::array<std::string, 2> keys{"a", "b"};
  Batch batch(store);
  for (size_t i = 0; i < kBatchLimit; ++i) batch.add(store.hasher().key(text(keys[i % 2])));
  CHECK(BulkOperation(kAddAll, &store).run(batch));
  CHECK(contents(store) == Pairs{{"a", ""}, {"b", ""}});
  CHECK(BulkOperation({Action::Delete, Action::Delete}, &store).run(batch) && store.size() == 0);
}

TEST(aMapsValuesAreCopiedAndCompared) {
  Pairs pairs;
  for (size_t i = 0; i < 200; ++i) pairs.emplace_back(keyFor(i), std::string(i, 'v'));
  const Store map = mapOf(pairs);
  Store copy(tinySettings());
  CHECK(BulkOperation(kAddAll, &copy).runAll(map, copy) && snapshotOf(copy) == snapshotOf(map));
  CHECK(BulkOperation(kStopAtAbsent, &copy).runAll(map, copy));
  set(copy, keyFor(199), std::string(199, 'w'));
  CHECK(!BulkOperation(kStopAtAbsent, &copy).runAll(map, copy));

  Store keys(tinySettings(8, CollectionKind::Set));
  CHECK(BulkOperation(kAddAll, &keys).runAll(map, keys) &&
        contents(keys)[199] == Pairs::value_type{"key199", ""});
  CHECK(BulkOperation(kStopAtAbsent, &keys).runAll(map, keys) &&
        BulkOperation(kStopAtAbsent, &copy).runAll(keys, copy));
}

TEST(aBulkOperationThatRunsOutOfMemoryHasDoneTheKeysUpToSomePoint) {
  Prng prng{4};
  int thrown = 0;
  for (unsigned round = 0; round < 6; ++round) {
    const Store original = someSet(prng);
    const Store source = someSet(prng);
    for (long allowed = 0, failed = 1; failed != 0; ++allowed) {
      Store store = original;
      failAllocationsAfter(allowed);
      const bool threw =
          throws<NoMemory>([&] { BulkOperation(kToggle, &store).runAll(source, store); });
      failed = stopFailingAllocations() ? 1 : 0;
      thrown += threw ? 1 : 0;

      Store plain = original;
      for (const auto& [key, value] : contents(source)) {
        if (threw && store.find(text(key)).found() == original.find(text(key)).found()) break;
        if (!erase(plain, key)) add(plain, key);
      }
      CHECK(contents(store) == contents(plain));
    }
  }
  CHECK(thrown > 20);
}

}  // namespace cuckoo::test
