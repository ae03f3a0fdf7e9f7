// Operations on a cache.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using CacheCall = KeyedCall<Cache>;

// Bounds one purge call to about a thousand reports, and a fraction of a millisecond.
constexpr int kPurgeEffort = 8192;

CUCKOO_INLINE Cache::Call reporting(const Call& call, const Instance& instance) {
  return call.state.reports.listenTo(instance, call.now());
}

// Ends a call that may have removed or moved entries.
CUCKOO_INLINE void finish(const CacheCall& keyed) {
  keyed.call.state.reports.publish(keyed.call.channel);
  keyed.countMemory();
}

CUCKOO_INLINE napi_value get(const CacheCall& keyed) {
  const auto [record, expired] = keyed.collection.get(keyed.key, keyed.call.isSet(Register::Renews),
                                                      reporting(keyed.call, keyed.instance));
  if (!record.found()) keyed.call.channel.registers[Register::Expired] = expired ? 1 : 0;
  if (keyed.collection.config().policy == Policy::Lru) finish(keyed);
  return returnValue(keyed.call, keyed.collection.store(), record, keyed.key);
}

CUCKOO_INLINE napi_value peek(const CacheCall& keyed) {
  const Record record = keyed.collection.peek(keyed.key, false, keyed.call.now());
  return returnValue(keyed.call, keyed.collection.store(), record, keyed.key);
}

CUCKOO_INLINE napi_value has(const CacheCall& keyed) {
  const bool renews = keyed.call.isSet(Register::Renews);
  return keyed.call.makeFlag(keyed.collection.peek(keyed.key, renews, keyed.call.now()).found());
}

napi_value timeLeft(const CacheCall& keyed) {
  const double now = keyed.call.now();
  const Record record = keyed.collection.peek(keyed.key, false, now);
  return keyed.call.makeNumber(record.found() ? Meta::read(record.meta()).timeLeft(now) : 0);
}

CUCKOO_INLINE napi_value set(const CacheCall& keyed) {
  // The value is read while these loads are on their way.
  keyed.collection.prefetchForSet(keyed.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Field value = keyed.value(scratch);
  auto& inputs = keyed.call.channel.inputs;
  const Cache::WriteOptions options{inputs[Input::Ttl], inputs[Input::Start],
                                    Call::toWhole<uint64_t>(inputs[Input::Weight]),
                                    keyed.call.isSet(Register::KeepsDeadline)};
  bool stored = false;
  try {
    stored = keyed.collection.set(keyed.key, value, options, reporting(keyed.call, keyed.instance));
  } catch (...) {
    keyed.call.state.reports.retract();
    throw;
  }
  finish(keyed);
  return keyed.call.makeFlag(stored);
}

CUCKOO_INLINE napi_value erase(const CacheCall& keyed) {
  const bool found = keyed.collection.erase(keyed.key, reporting(keyed.call, keyed.instance));
  finish(keyed);
  return keyed.call.makeFlag(found);
}

napi_value configure(const Call& call) {
  Instance& instance = call.instance();
  const CacheConfig config{call.whole(0),
                           call.whole<uint64_t>(1),
                           call.number(2),
                           call.whole<uint8_t>(3),
                           static_cast<Policy>(call.whole<uint8_t>(4)),
                           call.whole<uint64_t>(5),
                           call.whole<uint64_t>(6)};
  const double grace = call.number(7);
  expect(config.valid() && grace >= 0, "A cache option is out of range");
  Call::as<Cache>(instance).setGrace(grace);
  Call::as<Cache>(instance).configure(config, {call.now(), nullptr});
  call.countMemory(instance);
  return nullptr;
}

napi_value purge(const Call& call) {
  Instance& instance = call.instance();
  auto& cache = Call::as<Cache>(instance);
  Cache::Purge search{call.queue(0), {call.whole<Sequence>(1)}};
  const Cache::Call listening = reporting(call, instance);
  const bool more = cache.timedCount() != 0 && cache.purge(search, kPurgeEffort, listening);
  call.channel.setFigure(Figure::Earliest, search.earliest);
  call.state.reports.publish(call.channel);
  call.countMemory(instance);
  return call.makeNumber(more ? static_cast<double>(search.cursor.sequence) : -1);
}

napi_value take(const Call& call) {
  Instance& instance = call.instance();
  auto& cache = Call::as<Cache>(instance);
  const int32_t handle = call.create(Cache(Store(cache.store().settings()), {}));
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
  exports.add<WithKey<Cache, timeLeft>::run, 1>("cacheTimeLeft");
  exports.add<WithKey<Cache, set>::run, 2>("cacheSet");
  exports.add<WithKey<Cache, erase>::run, 1>("cacheDelete");
  exports.add<configure, 8>("cacheConfigure");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
}

}  // namespace cuckoo::binding
