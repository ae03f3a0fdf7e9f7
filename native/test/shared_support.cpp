#include "test/shared_support.h"

namespace cuckoo::test {

using shared::Condition;
using shared::Header;
using shared::Outcome;

Header tinyHeader(uint32_t shards, uint32_t shardSize, uint32_t max, unsigned slotBits) {
  Header header;
  header.slotBits = static_cast<uint8_t>(slotBits);
  header.pageBits = 6;
  header.maxBytes = shared::kHeaderRoom + uint64_t{shards} * shardSize;
  header.seed = 7;
  header.max = max;
  header.shards = shards;
  header.checksum = header.sum();
  CHECK(header.valid());
  return header;
}

Survivor::Survivor(const Header& header, const uint8_t* image)
    : memory(image == nullptr ? Buffer(header.maxBytes) : Buffer(image, image + header.maxBytes)),
      cache(header, memory.data(), 1, kAllDead) {}

Entries entriesOf(shared::SharedCache& cache) {
  Entries entries;
  shared::Keys keys;
  for (uint32_t part = 0; part < cache.parts(); ++part) {
    cache.copyKeys(part, keys);
    for (size_t i = 0; i < keys.items.size(); ++i) {
      const auto found = cache.read(cache.key(keys.at(i)), {false, true}, -HUGE_VAL);
      if (!found.fresh) continue;
      const Stored stored{stringOf(found.value), found.meta.goodUntil()};
      CHECK(entries.emplace(stringOf(keys.at(i)), stored).second);
    }
  }
  CHECK(entries.size() == cache.totals().entries);
  return entries;
}

std::vector<Step> randomSteps(uint64_t seed, size_t count, uint32_t keys, uint32_t longest) {
  using K = Step::Kind;
  constexpr std::array kKinds = {K::Get,   K::Get,   K::Get,  K::Renew,   K::Set,
                                 K::Set,   K::Set,   K::Set,  K::Add,     K::Replace,
                                 K::Erase, K::Claim, K::Fill, K::Refresh, K::Release};
  Prng prng{seed};
  std::vector<Step> steps(count);
  for (size_t i = 0; i < count; ++i) {
    Step& step = steps[i];
    step.kind = prng.below(1000) == 0 ? K::Clear : kKinds[prng.below(kKinds.size())];
    step.key = keyFor(prng.below(1 + prng.below(keys)));
    // Half have one length, and are overwritten in place.
    step.value = std::to_string(i);
    step.value.resize(prng.below(2) == 0 ? 9 : prng.below(1 + prng.below(longest)), '.');
    step.ttl = prng.below(3) == 0 ? static_cast<double>(prng.below(100)) - 3 : 0;
    step.now = static_cast<double>(i);
  }
  return steps;
}

Result perform(shared::SharedCache& cache, const Step& step) {
  const shared::ShardedKey key = cache.key(text(step.key));
  const auto setIf = [&](Condition condition, Field expected = {}) -> Result {
    const shared::WriteOptions options{step.ttl, step.now, condition == Condition::Holds, condition,
                                       expected};
    return {cache.set(key, text(step.value), options, step.now) == Outcome::Stored, {}};
  };
  const shared::ClaimOptions claiming{false, step.value.size() % 2 == 0};
  switch (step.kind) {
    case Step::Kind::Get:
    case Step::Kind::Renew: {
      const auto found = cache.read(key, {true, true, step.kind == Step::Kind::Renew}, step.now);
      if (found.expired) cache.eraseIfExpired(key, step.now);
      return {found.fresh, found.value};
    }
    case Step::Kind::Set:
      return setIf(Condition::Always);
    case Step::Kind::Add:
      return setIf(Condition::Absent);
    case Step::Kind::Replace: {
      const auto found = cache.read(key, {false, true}, step.now);
      return setIf(Condition::Holds, found.fresh ? found.value : text(step.value));
    }
    case Step::Kind::Erase:
      return {cache.erase(key, step.now), {}};
    case Step::Kind::Claim:
      return {cache.claim(key, claiming, step.now).value_or(0) != 0, {}};
    case Step::Kind::Refresh:
      return {cache.claim(key, {true, false}, step.now).has_value(), {}};
    case Step::Kind::Release:
      if (const auto claim = cache.claimOn(key, step.now))
        cache.releaseClaim(key, claim->ticket, false, step.now);
      return {};
    case Step::Kind::Fill: {
      std::array<uint8_t, 8> bytes{};
      const double ticket = std::abs(cache.claim(key, claiming, step.now).value_or(0));
      return setIf(Condition::Claimed, numberField(ticket, Role::Value, bytes.data()));
    }
    default:
      cache.clear();
      return {};
  }
}

Buffer sampleSharedBytes(uint64_t seed) {
  const Header header = seed % 2 == 0 ? tinyHeader(1, 2048, 24, 5) : tinyHeader(2, 1408, 20, 4);
  Survivor sample(header);
  for (const Step& step : randomSteps(seed, 300, 60, 300)) perform(sample.cache, step);
  Buffer bytes(sample.memory.begin() + shared::kHeaderRoom - sizeof header, sample.memory.end());
  store(bytes.data(), header);
  return bytes;
}

uint64_t exerciseSharedBytes(Bytes bytes) {
  if (bytes.size < sizeof(Header)) return 0;
  auto header = load<Header>(bytes.data);
  header.maxBytes = shared::kHeaderRoom + bytes.size - sizeof header;
  header.checksum = header.sum();
  if (!header.valid()) return 0;
  Buffer image(shared::kHeaderRoom);
  image.insert(image.end(), bytes.data + sizeof header, bytes.data + bytes.size);

  // Three copies, since the first call to meet the damage removes it.
  Survivor scanned(header, image.data());
  shared::Keys keys;
  for (uint32_t part = 0; part < scanned.cache.parts(); ++part) {
    scanned.cache.copyKeys(part, keys);
    for (size_t i = 0; i < keys.items.size(); ++i)
      scanned.cache.read(scanned.cache.key(keys.at(i)), {true, true, true}, 0);
  }
  CHECK(Survivor(header, image.data()).cache.totals().entries <= header.max + header.shards);

  // Values are text, which suits a cache with a codec too.
  Survivor used(header, image.data());
  static const std::vector<Step> steps = randomSteps(1, 150, 80, 400);
  for (const Step& step : steps) perform(used.cache, step);
  const uint64_t recoveries = used.cache.totals().counters.recoveries;
  used.cache.clear();
  const bool stored = perform(used.cache, {Step::Kind::Set, "k", "v"}).done;
  CHECK(entriesOf(used.cache) == (stored ? Entries{{"k", {"v"}}} : Entries{}));
  CHECK(used.cache.totals().counters.recoveries == recoveries);
  return recoveries;
}

}  // namespace cuckoo::test
