// Operations on a cache.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using CacheCall = KeyedCall<Cache>;

// Bounds one purge call to about a thousand reports, and a fraction of a millisecond.
constexpr int kPurgeEffort = 8192;

CUCKOO_INLINE Cache::Call reporting(const Call& call, const Held& held) {
  return call.state.reports.listenTo(held, call.now());
}

// Ends a call that may have removed or moved entries.
CUCKOO_INLINE void finish(const CacheCall& on) {
  on.call.state.reports.publish(on.call.channel);
  on.settle();
}

CUCKOO_INLINE napi_value get(const CacheCall& on) {
  const auto [record, expired] =
      on.subject.get(on.key, on.call.isSet(Register::Renews), reporting(on.call, on.held));
  if (!record.found()) on.call.channel.registers[Register::Expired] = expired ? 1 : 0;
  if (on.subject.rules().policy == Policy::Lru) finish(on);
  return answerValue(on.call, on.subject.store(), record, on.key);
}

CUCKOO_INLINE napi_value peek(const CacheCall& on) {
  const Record record = on.subject.peek(on.key, false, on.call.now());
  return answerValue(on.call, on.subject.store(), record, on.key);
}

CUCKOO_INLINE napi_value has(const CacheCall& on) {
  const bool renews = on.call.isSet(Register::Renews);
  return on.call.makeFlag(on.subject.peek(on.key, renews, on.call.now()).found());
}

napi_value timeLeft(const CacheCall& on) {
  const double now = on.call.now();
  const Record record = on.subject.peek(on.key, false, now);
  return on.call.makeNumber(record.found() ? Meta::read(record.meta()).timeLeft(now) : 0);
}

CUCKOO_INLINE napi_value set(const CacheCall& on) {
  // The value is read meanwhile.
  on.subject.prefetchForSet(on.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Field value = on.value(scratch);
  auto& inputs = on.call.channel.inputs;
  const Cache::Terms terms{inputs[Input::Ttl], inputs[Input::Start],
                           Call::toWhole<uint64_t>(inputs[Input::Weight]),
                           on.call.isSet(Register::KeepsDeadline)};
  bool stored = false;
  try {
    stored = on.subject.set(on.key, value, terms, reporting(on.call, on.held));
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
  const CacheRules rules{call.whole(0),
                         call.whole<uint64_t>(1),
                         call.number(2),
                         call.whole<uint8_t>(3),
                         static_cast<Policy>(call.whole<uint8_t>(4)),
                         call.whole<uint64_t>(5),
                         call.whole<uint64_t>(6)};
  const double grace = call.number(7);
  expect(rules.valid() && grace >= 0, "A cache option is out of range");
  Call::as<Cache>(held).setGrace(grace);
  Call::as<Cache>(held).setRules(rules, {call.now(), nullptr});
  call.settle(held);
  return nullptr;
}

napi_value purge(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  Cache::Purge search{call.queue(0), {call.whole<Sequence>(1)}};
  const Cache::Call listening = reporting(call, held);
  const bool more = cache.timedCount() != 0 && cache.purge(search, kPurgeEffort, listening);
  call.channel.setFigure(Figure::Earliest, search.earliest);
  call.state.reports.publish(call.channel);
  call.settle(held);
  return call.makeNumber(more ? static_cast<double>(search.cursor.sequence) : -1);
}

napi_value take(const Call& call) {
  Held& held = call.held();
  auto& cache = Call::as<Cache>(held);
  const int32_t handle = call.create(Cache(Store(cache.store().settings()), {}));
  Held& heir = *call.state.registry.find(handle);
  Call::as<Cache>(heir) = cache.take();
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
  exports.add<configure, 8>("cacheConfigure");
  exports.add<purge, 2>("cachePurge");
  exports.add<take, 1>("cacheTake");
}

}  // namespace cuckoo::binding
