// Operations on a cache.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using CacheCall = KeyedCall<Cache>;

// Bounds the reports of one purge call.
constexpr uint32_t kPurgeBatch = 1024;

CUCKOO_INLINE double nowOf(const Call& call) { return call.channel.inputs[Input::Now]; }

CUCKOO_INLINE Cache::Call reporting(const Call& call, const Held& held) {
  return call.state.reports.listenTo(held, nowOf(call));
}

// Ends a call that may have removed entries.
CUCKOO_INLINE void finish(const CacheCall& on) {
  on.call.state.reports.publish(on.call.channel);
  on.settle();
}

CUCKOO_INLINE napi_value get(const CacheCall& on) {
  const Record record = on.subject.get(on.key, reporting(on.call, on.held));
  if (!record.found()) finish(on);
  return answerValue(on.call, on.subject.store(), record, on.key);
}

CUCKOO_INLINE napi_value peek(const CacheCall& on) {
  return answerValue(on.call, on.subject.store(), on.subject.peek(on.key, nowOf(on.call)), on.key);
}

CUCKOO_INLINE napi_value has(const CacheCall& on) {
  return on.call.makeFlag(on.subject.peek(on.key, nowOf(on.call)).found());
}

napi_value timeLeft(const CacheCall& on) {
  const double now = nowOf(on.call);
  const Record record = on.subject.peek(on.key, now);
  if (!record.found()) return on.call.makeNumber(0);
  const Meta meta = Meta::read(record.meta());
  return on.call.makeNumber(meta.timed() ? meta.deadline - now : HUGE_VAL);
}

CUCKOO_INLINE napi_value set(const CacheCall& on) {
  // The value is read meanwhile.
  on.subject.prefetchForSet(on.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Field value = on.value(scratch);
  const double ttl = on.call.channel.inputs[Input::Ttl];
  const auto weight = Call::toWhole<uint64_t>(on.call.channel.inputs[Input::Weight]);
  bool stored = false;
  try {
    stored = on.subject.set(on.key, value, ttl, weight, reporting(on.call, on.held));
  } catch (...) {
    on.call.state.reports.retract();
    throw;
  }
  finish(on);
  return on.call.makeFlag(stored);
}

CUCKOO_INLINE napi_value erase(const CacheCall& on) {
  const bool found = on.subject.erase(on.key, reporting(on.call, on.held));
  finish(on);
  return on.call.makeFlag(found);
}

napi_value configure(const Call& call) {
  Held& held = call.held();
  const CacheLimits limits{call.whole(0), call.whole<uint64_t>(1), call.number(2), call.flag(3)};
  expect(limits.valid(), "A cache limit is out of range");
  Call::as<Cache>(held).setLimits(limits, {nowOf(call), nullptr});
  call.settle(held);
  return nullptr;
}

napi_value purge(const Call& call) {
  Held& held = call.held();
  Cursor cursor{call.whole<Sequence>(1)};
  const bool more =
      Call::as<Cache>(held).purge(call.queue(0), cursor, kPurgeBatch, reporting(call, held));
  call.state.reports.publish(call.channel);
  call.settle(held);
  return call.makeNumber(more ? static_cast<double>(cursor.sequence) : -1);
}

napi_value take(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  const int32_t handle = call.create(Store(Settings{}));
  Held& heir = *call.state.registry.find(handle);
  heir.collection = cache.take();
  call.settle(held);
  call.settle(heir);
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
  exports.add<configure, 4>("cacheConfigure");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
}

}  // namespace cuckoo::binding
