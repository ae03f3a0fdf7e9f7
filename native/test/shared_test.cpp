#include "test/allocator.h"
#include "test/shared_support.h"

namespace cuckoo::test {
namespace {

using shared::Header;
using K = Step::Kind;

// What the cache would hold if it never evicted.
class Model {
 public:
  // With `roomy`, it has had no reason to.
  Model(const shared::SharedCache& cache, bool roomy)
      : largest_(cache.layout().largestEntry), roomy_(roomy) {}

  void follow(const Step& step, const Result& result) {
    // Neither changes any entry.
    if (step.kind == K::Refresh || step.kind == K::Release) return;
    const auto old = entries_.find(step.key);
    const bool present = old != entries_.end() && step.now <= old->second.deadline;
    const bool fits = step.key.size() + step.value.size() <= largest_;
    const bool storable = fits && (step.ttl >= 0 || step.kind == K::Replace);
    // What the result says of the key's presence, where it says anything.
    bool seen = result.done;
    if (step.kind == K::Add || step.kind == K::Claim || step.kind == K::Fill) seen = !seen;
    const bool writes = step.kind >= K::Set && step.kind != K::Erase && step.kind != K::Claim;
    if (step.kind == K::Set) CHECK(result.done == storable);
    if (writes && !storable) CHECK(!result.done);
    if (step.kind != K::Set && step.kind != K::Clear && (storable || !writes))
      CHECK(seen == present || (!roomy_ && !seen));

    if (step.kind == K::Clear) entries_.clear();
    if (step.kind <= K::Renew && result.done) CHECK(stringOf(result.value) == old->second.value);
    if (step.kind == K::Renew && result.done) old->second.deadline = step.now + ttls_[step.key];
    if (step.kind == K::Erase || (!storable && step.kind == K::Set)) entries_.erase(step.key);
    if (!writes || !result.done) return;
    entries_[step.key].value = step.value;
    if (step.kind == K::Replace) return;
    ttls_[step.key] = step.ttl > 0 ? step.ttl : HUGE_VAL;
    entries_[step.key].deadline = step.now + ttls_[step.key];
  }

  void compare(const Entries& held, double now) const {
    for (const auto& [key, stored] : held)
      CHECK(entries_.count(key) == 1 && entries_.at(key) == stored);
    for (const auto& [key, stored] : entries_)
      CHECK(!roomy_ || now > stored.deadline || held.count(key) == 1);
  }

 private:
  Entries entries_;
  std::map<std::string, double> ttls_;
  size_t largest_;
  bool roomy_;
};

shared::Totals runAgainstModel(const Header& header, uint32_t keys, uint32_t longest, bool roomy) {
  Survivor subject(header);
  Model model(subject.cache, roomy);
  for (const Step& step : randomSteps(header.maxBytes + keys, 40000, keys, longest)) {
    model.follow(step, perform(subject.cache, step));
    if (static_cast<int>(step.now) % 97 != 0) continue;
    const Entries held = entriesOf(subject.cache);
    CHECK(held.size() <= header.max);
    model.compare(held, step.now);
  }
  const shared::Totals totals = subject.cache.totals();
  CHECK(totals.counters.recoveries == 0 && (totals.counters.evictions == 0) == roomy);
  return totals;
}

void fill(shared::SharedCache& cache, size_t from, size_t to, size_t length, double ttl = 0,
          double now = 0) {
  for (size_t i = from; i < to; ++i)
    perform(cache, {K::Set, keyFor(i), std::string(length, 'v'), ttl, now});
}

}  // namespace

TEST(aSharedCacheReclaimsDeadSpaceRatherThanEvict) {
  runAgainstModel(tinyHeader(2, 8192, 200, 7), 70, 150, true);
}

TEST(aSharedCacheAgreesWithAModelWhileItEvicts) {
  runAgainstModel(tinyHeader(3, 2048, 90, 5), 300, 1200, false);
  runAgainstModel(tinyHeader(1, 16384, 1, 4), 100, 50, false);
  // So full that chains fail.
  CHECK(runAgainstModel(tinyHeader(2, 16384, 126, 6), 900, 30, false).longestChain > 3);
}

TEST(aFailedChainEvicts) {
  // Four buckets, and keys that all have the same two.
  Survivor subject(tinyHeader(1, 8192, 30, 5));
  const Geometry geometry(5, kDefaultDepth);
  for (size_t i = 0, added = 0; added < 25; ++i) {
    const std::string key = keyFor(i);
    const Tag tag = subject.cache.key(text(key)).tag;
    if ((geometry.firstBucket(tag) | geometry.secondBucket(tag)) != 1) continue;
    ++added;
    CHECK(perform(subject.cache, {K::Set, key, "v"}).done &&
          entriesOf(subject.cache).count(key) == 1);
  }
  const shared::Totals totals = subject.cache.totals();
  CHECK(totals.entries == 16 && totals.counters.evictions == 9 && totals.counters.recoveries == 0);
}

TEST(expiredEntriesMakeRoomBeforeLiveOnes) {
  Survivor subject(tinyHeader(1, 65536, 200, 8));
  fill(subject.cache, 0, 100, 10);
  fill(subject.cache, 100, 150, 10, 5);
  fill(subject.cache, 150, 250, 10, 0, 6);
  const shared::Totals totals = subject.cache.totals();
  CHECK(totals.counters.evictions == 0 && totals.counters.expirations == 50);
}

TEST(aClaimOutlastsEvictionButNotItsLease) {
  Survivor subject(tinyHeader(1, 4096, 20, 6));
  shared::SharedCache& cache = subject.cache;
  const std::string name = "slow";
  const shared::ShardedKey key = cache.key(text(name));
  const double ticket = cache.claim(key, {}, 0).value_or(0);
  fill(cache, 0, 500, 10);
  fill(cache, 500, 1000, 300);
  CHECK(ticket > 0 && cache.claim(key, {}, 9000) == -ticket);
  cache.renewClaim(key, ticket, 9000);
  CHECK(cache.claimOn(key, 18000).value_or(shared::Claim{}).ticket == ticket &&
        !cache.claimOn(key, 19001));
  // Whoever takes it over keeps its ticket.
  CHECK(cache.claim(key, {}, 19001) == ticket && cache.claimOn(key, 19001));

  // With nothing else left, claims make room for each other.
  for (size_t i = 0; i < 200; ++i) CHECK(perform(cache, {K::Claim, keyFor(2000 + i), ""}).done);
  CHECK(cache.totals().counters.recoveries == 0);
}

TEST(aRefreshThatEvictsItsOwnEntryIsStillStored) {
  const std::string name = keyFor(0);
  size_t evicted = 0;
  // From room to spare, to none for the claim.
  for (size_t length = 700; length < 900; ++length) {
    Survivor subject(tinyHeader(1, 4096, 20, 6));
    shared::SharedCache& cache = subject.cache;
    const shared::ShardedKey key = cache.key(text(name));
    fill(cache, 0, 3, length);
    if (!cache.read(key, {}, 0).fresh) continue;
    std::array<uint8_t, 8> bytes{};
    const double ticket = cache.claim(key, {true, false}, 0).value_or(0);
    evicted += cache.read(key, {}, 0).fresh ? 0 : 1;
    const shared::WriteOptions options{0, 0, false, shared::Condition::Claimed,
                                       numberField(ticket, Role::Value, bytes.data())};
    CHECK(cache.set(key, text(name), options, 0) == shared::Outcome::Stored);
    CHECK(headOf(cache, subject.memory.data(), 0).claims == 0);
  }
  CHECK(evicted > 0);
}

TEST(aSharedCacheIsUnharmedWhenItsProcessHasNoMemory) {
  Survivor subject(tinyHeader(1, 4096, 20, 6));
  fill(subject.cache, 0, 5, 100);
  const Step get{K::Get, keyFor(1), ""};
  shared::Keys keys;
  failAllocationsAfter(0);
  CHECK(throws<NoMemory>([&] { perform(subject.cache, get); }));
  CHECK(throws<NoMemory>([&] { subject.cache.copyKeys(0, keys); }));
  stopFailingAllocations();
  CHECK(headOf(subject.cache, subject.memory.data(), 0).lock == 0);
  CHECK(entriesOf(subject.cache).size() == 5);
}

TEST(everyAllowedSizeHasAGeometry) {
  Prng prng{1};
  for (int i = 0; i < 200000; ++i) {
    const uint64_t power = uint64_t{1} << (16 + prng.below(22));
    const uint64_t bytes = i % 4 == 0 ? power << prng.below(2) : power + prng.next() % power;
    const uint64_t least = (bytes + (1U << 30) - 1) >> 30;
    const uint64_t most = std::min<uint64_t>(bytes / 32, kMaxEntries);
    const auto max = static_cast<uint32_t>(
        i % 3 == 0 ? most : std::max(least, (prng.next() % most) >> prng.below(24)));
    const Header header = Header::of({bytes, max});
    CHECK(header.valid());
    CHECK(bytes < uint64_t{256} << 20 || shared::ShardLayout(header).largestEntry >= 1U << 20);
  }
}

TEST(noDamageCrashesOrHangsASharedCache) {
  Prng prng{2};
  uint64_t emptied = 0;
  for (uint64_t seed = 0; seed < 2; ++seed) {
    const Buffer sample = sampleSharedBytes(seed);
    CHECK(exerciseSharedBytes({sample.data(), sample.size()}) == 0);
    for (size_t at = 0; at < sample.size(); ++at) {
      Buffer damaged = sample;
      damaged[at] ^= static_cast<uint8_t>(1U << prng.below(8));
      emptied += exerciseSharedBytes({damaged.data(), damaged.size()}) != 0 ? 1 : 0;
    }
  }
  CHECK(emptied > 300);
}

}  // namespace cuckoo::test
