// Operations on a cache.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using CacheCall = KeyedCall<Cache>;

// Bounds one purge call to about a thousand reports, and a fraction of a millisecond.
constexpr int kPurgeEffort = 8192;

// By their numbers.
constexpr std::array<const char*, 3> kPolicies{"s3-fifo", "adaptive", "lru"};

constexpr std::array<std::pair<const char*, Switch>, 5> kSwitches{{
    {"updateAgeOnGet", Switch::UpdateAgeOnGet},
    {"updateAgeOnHas", Switch::UpdateAgeOnHas},
    {"allowStale", Switch::AllowStale},
    {"noUpdateTTL", Switch::NoUpdateTtl},
    {"ttlAutopurge", Switch::TtlAutopurge},
}};

CUCKOO_INLINE Cache::Context reporting(const Call& call, const Instance& instance) {
  return call.state.reports.listenTo(instance, call.now());
}

// Ends a call that may have removed or moved entries.
CUCKOO_INLINE void finish(const CacheCall& op) {
  op.call.state.reports.publish(op.call.channel);
  op.countMemory();
}

CUCKOO_INLINE napi_value get(const CacheCall& op) {
  const auto [record, expired] =
      op.collection.get(op.key, op.call.isSet(Register::Renews), reporting(op.call, op.instance));
  if (!record.found()) op.call.channel.registers[Register::Expired] = expired ? 1 : 0;
  if (op.collection.config().policy == Policy::Lru) finish(op);
  return returnValue(op.call, op.collection.store(), record, op.key);
}

CUCKOO_INLINE napi_value peek(const CacheCall& op) {
  const Record record = op.collection.peek(op.key, false, op.call.now());
  return returnValue(op.call, op.collection.store(), record, op.key);
}

CUCKOO_INLINE napi_value has(const CacheCall& op) {
  const bool renews = op.call.isSet(Register::Renews);
  return op.call.makeFlag(op.collection.peek(op.key, renews, op.call.now()).found());
}

napi_value deadline(const CacheCall& op) {
  const Record record = op.collection.store().recordOf(op.key);
  return record.found() ? op.call.makeNumber(Meta::read(record.meta()).goodUntil()) : nullptr;
}

napi_value recountHitAsMiss(const Call& call) {
  Call::as<Cache>(call.instance()).recountHitAsMiss();
  return nullptr;
}

CUCKOO_INLINE napi_value set(const CacheCall& op) {
  // The value is read while these loads are on their way.
  op.collection.prefetchForSet(op.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Field value = op.value(scratch);
  auto& inputs = op.call.channel.inputs;
  const Cache::WriteOptions options{inputs[Input::Ttl], inputs[Input::Start],
                                    toWhole<uint64_t>(inputs[Input::Weight]),
                                    op.call.isSet(Register::KeepsDeadline)};
  bool stored = false;
  try {
    stored = op.collection.set(op.key, value, options, reporting(op.call, op.instance));
  } catch (...) {
    op.call.state.reports.retract();
    throw;
  }
  finish(op);
  return op.call.makeFlag(stored);
}

CUCKOO_INLINE napi_value erase(const CacheCall& op) {
  const bool found = op.collection.erase(op.key, reporting(op.call, op.instance));
  finish(op);
  return op.call.makeFlag(found);
}

napi_value configure(const Call& call) {
  Instance& instance = call.instance();
  const Argument given = call[0];
  CacheConfig config;
  config.max = given["max"].whole();
  config.maxBytes = given["maxBytes"].whole<uint64_t>();
  config.maxSize = given["maxSize"].whole<uint64_t>();
  config.maxEntrySize = given["maxEntrySize"].whole<uint64_t>();
  config.ttl = given["ttl"].number();
  config.policy = static_cast<Policy>(
      std::find(kPolicies.begin(), kPolicies.end(), given["policy"].text()) - kPolicies.begin());
  for (const auto& [name, bit] : kSwitches) config.switches |= given[name].flag() ? number(bit) : 0;
  const double grace = call[1].number();
  expect(config.valid() && grace >= 0, "A cache option is out of range");
  Call::as<Cache>(instance).setGrace(grace);
  Call::as<Cache>(instance).configure(config, {call[2].number(), nullptr});
  call.countMemory(instance);
  return nullptr;
}

napi_value config(const Call& call) {
  const CacheConfig& config = Call::as<Cache>(call.instance()).config();
  Result result(call.env);
  for (const auto& [name, bit] : kSwitches) result.with(name, (config.switches & number(bit)) != 0);
  return result.with("max", config.max)
      .with("maxBytes", config.maxBytes)
      .with("maxSize", config.maxSize)
      .with("maxEntrySize", config.maxEntrySize)
      .with("ttl", config.ttl)
      .with("policy", kPolicies[number(config.policy)]);
}

napi_value totalSize(const Call& call) {
  return call.makeNumber(Call::as<Cache>(call.instance()).totalSize());
}

napi_value hasDeadlines(const Call& call) {
  return call.makeFlag(Call::as<Cache>(call.instance()).timedCount() != 0);
}

napi_value purge(const Call& call) {
  Instance& instance = call.instance();
  auto& cache = Call::as<Cache>(instance);
  Cache::Purge search{call.queue(0), {call[1].whole<Sequence>()}};
  const Cache::Context listening = reporting(call, instance);
  const bool more = cache.timedCount() != 0 && cache.purge(search, kPurgeEffort, listening);
  call.state.reports.publish(call.channel);
  call.countMemory(instance);
  return Result(call.env)
      .with("next", more ? static_cast<double>(search.cursor.sequence) : -1)
      .with("earliest", search.earliest);
}

napi_value take(const Call& call) {
  Instance& instance = call.instance();
  auto& cache = Call::as<Cache>(instance);
  const int32_t handle = call.create<Collection>(Cache(Store(cache.store().settings()), {}));
  Instance& taken = *call.state.registry.find(handle);
  Call::as<Cache>(taken) = cache.take();
  call.countMemory(instance);
  call.countMemory(taken);
  return call.makeNumber(handle);
}

}  // namespace

void addCacheCalls(const Exports& exports) {
  exports.add<WithKey<Cache, get>::run, 1>("cacheGet");
  exports.add<WithKey<Cache, peek>::run, 1>("cachePeek");
  exports.add<WithKey<Cache, has>::run, 1>("cacheHas");
  exports.add<WithKey<Cache, deadline>::run, 1>("cacheDeadline");
  exports.add<recountHitAsMiss, 0>("cacheRecountHitAsMiss");
  exports.add<WithKey<Cache, set>::run, 2>("cacheSet");
  exports.add<WithKey<Cache, erase>::run, 1>("cacheDelete");
  exports.add<configure, 3>("cacheConfigure");
  exports.add<config, 0>("cacheConfig");
  exports.add<totalSize, 0>("cacheTotalSize");
  exports.add<hasDeadlines, 0>("cacheHasDeadlines");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
}

}  // namespace cuckoo::binding
