#include "test/allocator.h"
#include "test/readonly_support.h"

namespace cuckoo::test {
namespace {

using readonly::Table;

// Its entries in order, after checking that a lookup finds each.
Pairs entriesOf(const Table& table) {
  Pairs pairs;
  Cursor cursor;
  table.walk(0, cursor, [&](const Entry& entry, Sequence /*sequence*/) {
    const Table::Record record = table.recordOf(table.hasher().key(entry.key));
    CHECK(record.found() && table.valueOf(record, entry.key) == entry.value);
    pairs.emplace_back(stringOf(entry.key), stringOf(entry.value));
    return true;
  });
  return pairs;
}

template <class Length>
Pairs pairsWith(size_t count, Length length) {
  Pairs pairs;
  for (size_t i = 0; i < count; ++i) pairs.emplace_back(keyFor(i), std::string(length(i), 'v'));
  return pairs;
}

}  // namespace

TEST(aReadonlyTableHoldsRecordsOfEverySizeAndMixture) {
  Prng prng{1};
  for (uint32_t longest = 0; longest < 140; ++longest) {
    for (const uint32_t oneIn : {1, 2, 10}) {
      const Pairs pairs = pairsWith(prng.below(300), [&](size_t /*i*/) {
        return prng.below(oneIn) == 0 ? longest : prng.below(longest / oneIn + 1);
      });
      const Table table = tableOf(pairs, longest);
      CHECK(entriesOf(table) == pairs);
      CHECK(!table.recordOf(table.hasher().key(text("absent"))).found());
      table.verify();
    }
  }
}

// Chains fail most often for a few large records among many small ones.
TEST(aBuildThatFailsTriesAgainWithAnotherSeed) {
  const Pairs pairs = pairsWith(30000, [](size_t i) { return i % 10 == 0 ? 110 : 0; });
  int retried = 0;
  for (uint64_t seed = 0; seed < 4; ++seed) {
    const Table table = tableOf(pairs, seed);
    CHECK(entriesOf(table) == pairs && table.header().seed == seed);
    retried += table.header().hashSeed != seed ? 1 : 0;
  }
  CHECK(retried > 0);
}

TEST(aReadonlyTableWithAnyByteAlteredIsReadSafely) {
  unsigned bits = readonly::kLeastBucketBits;
  for (const Buffer& sample : sampleTables()) {
    const auto header = load<readonly::Header>(&sample[wire::kPreambleSize]);
    CHECK(header.bucketBits == bits++ && header.largeBytes != 0 && exerciseTable(sample) == 0);
    size_t noticed = 0;
    for (size_t at = 0; at < sample.size(); ++at) {
      Buffer altered = sample;
      altered[at] ^= static_cast<uint8_t>(at % 3 == 0 ? 0xff : 1U << (at % 8));
      noticed += exerciseTable(altered) != 0 ? 1 : 0;
    }
    // The order alone has four bytes for each entry, of which three can only be zero.
    CHECK(noticed > size_t{3} * header.entries);
  }
}

TEST(aBuildThatRunsOutOfMemoryLeavesItsEntries) {
  const Pairs pairs = pairsWith(200, [](size_t i) { return i; });
  Store store(Settings{});
  for (const auto& [key, value] : pairs) set(store, key, value);
  int allowed = 0;
  for (bool failed = true; failed; ++allowed) {
    failAllocationsAfter(allowed);
    const bool threw = throws<NoMemory>([&] { readonly::build(store, {}); });
    failed = stopFailingAllocations();
    CHECK(threw == failed && contents(store) == pairs);
  }
  CHECK(allowed > 6);
}

}  // namespace cuckoo::test
