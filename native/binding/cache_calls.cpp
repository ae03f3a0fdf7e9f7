// Operations on a cache.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using CacheCall = KeyedCall<Cache>;

// Bounds one purge call to about a thousand reports, and a fraction of a millisecond.
constexpr int kPurgeEffort = 8192;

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
                                    Call::toWhole<uint64_t>(inputs[Input::Weight]),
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
  const Cache::Context listening = reporting(call, instance);
  const bool more = cache.timedCount() != 0 && cache.purge(search, kPurgeEffort, listening);
  call.channel.setFigure(Figure::Earliest, search.earliest);
  call.state.reports.publish(call.channel);
  call.countMemory(instance);
  return call.makeNumber(more ? static_cast<double>(search.cursor.sequence) : -1);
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
  exports.add<configure, 8>("cacheConfigure");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
}

}  // namespace cuckoo::binding
