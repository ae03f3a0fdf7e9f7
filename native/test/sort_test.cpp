// The order itself is tested from JavaScript, against its own sort. These are for the sanitizers.
#include <map>

#include "core/sort/order.h"
#include "test/allocator.h"
#include "test/support.h"

namespace cuckoo::test {
namespace {

// Short, wide and blob records, some behind stubs, whose values share long prefixes.
Store mixedStore() {
  Store store(tinySettings());
  for (size_t i = 0; i < 900; ++i)
    set(store, keyFor(i % 700), std::string(i * 37 % 300, 'v') + std::to_string(i % 11));
  for (size_t i = 0; i < 700; i += 9) erase(store, keyFor(i));
  return store;
}

Pairs pairsOf(const Store& store, const sort::Order& order) {
  Pairs pairs;
  Cursor cursor;
  order.walk(store, cursor, [&](const Entry& entry, Sequence /*position*/) {
    pairs.emplace_back(stringOf(entry.key), stringOf(entry.value));
    return true;
  });
  return pairs;
}

}  // namespace

TEST(sortingGivesTheStableOrderOrFailsWhole) {
  const Store store = mixedStore();
  std::multimap<std::string, std::string, std::greater<>> byValue;
  for (const auto& [key, value] : contents(store)) byValue.emplace(value, key);
  Pairs expected;
  for (const auto& [value, key] : byValue) expected.emplace_back(key, value);
  for (const uint32_t limit : {UINT32_MAX, 40U, 1U}) {
    expected.resize(std::min<size_t>(expected.size(), limit));
    std::optional<sort::Order> order;
    int allowed = 0;
    for (; !order; ++allowed) {
      failAllocationsAfter(allowed);
      const bool threw = throws<NoMemory>(
          [&] { order.emplace(std::get<sort::Order>(sort::sorted(store, {true, true, limit}))); });
      CHECK(stopFailingAllocations() == threw);
    }
    CHECK(allowed > 3 && pairsOf(store, *order) == expected);
  }
}

TEST(anOrderRefusesAStoreThatHasChanged) {
  Store store = mixedStore();
  const auto order = std::get<sort::Order>(sort::sorted(store, {}));
  store.clear();
  CHECK(throws<std::invalid_argument>([&] { pairsOf(store, order); }));
}

}  // namespace cuckoo::test
