// Single operations on a map or set.
#include "binding/fields.h"

namespace cuckoo::binding {
namespace {

// Tells JavaScript which object to let go of, if the entry holds its value by reference.
CUCKOO_INLINE void reportOld(const Call& call, const Store& store, const Lookup& lookup) {
  call.channel.outcome = lookup.found() ? 1 : 0;
  call.channel.kinds[kResultCell] = kMissing;
  if (!lookup.found()) return;
  const Field old = store.entry(lookup.place.ref).value;
  if (old.kind == Kind::Reference) answer(call, old);
}

napi_value get(const Call& call) {
  const Store& store = Call::as<Store>(call.held());
  FieldReader key;
  return answerValue(call, store, store.find(key.key(call)).place.ref);
}

napi_value copyResult(const Call& call) {
  const Buffer target = call.buffer(0);
  expect(target.size == call.unread.size, "No result of that size is waiting");
  copyBytes(target.data, call.unread);
  return nullptr;
}

napi_value has(const Call& call) {
  const Store& store = Call::as<Store>(call.held());
  FieldReader key;
  call.channel.outcome = store.find(key.key(call)).found() ? 1 : 0;
  return nullptr;
}

napi_value set(const Call& call) {
  Held& held = call.held();
  auto& store = Call::as<Store>(held);
  FieldReader keyReader;
  FieldReader valueReader;
  const Field key = keyReader.key(call);
  const Tag tag = store.hasher().tag(key);
  // The value is read while the buckets are on their way.
  store.index().prefetchBuckets(tag);
  const Entry entry{key, valueReader.value(call), {}};
  const Lookup lookup = store.find(key, tag);
  reportOld(call, store, lookup);
  store.set(lookup, entry);
  call.registry.settle(held);
  return nullptr;
}

napi_value erase(const Call& call) {
  Held& held = call.held();
  auto& store = Call::as<Store>(held);
  FieldReader key;
  const Lookup lookup = store.find(key.key(call));
  reportOld(call, store, lookup);
  if (!lookup.found()) return nullptr;
  store.erase(lookup);
  call.registry.settle(held);
  return nullptr;
}

napi_value clear(const Call& call) {
  Held& held = call.held();
  if (auto* cache = std::get_if<Cache>(&held.collection)) {
    cache->clear();
  } else {
    Call::as<Store>(held).clear();
  }
  call.registry.settle(held);
  return nullptr;
}

napi_value reserve(const Call& call) {
  Held& held = call.held();
  Call::anyStore(held).reserve(call.whole(0));
  call.registry.settle(held);
  return nullptr;
}

napi_value shrinkToFit(const Call& call) {
  Held& held = call.held();
  Call::as<Store>(held).shrinkToFit();
  call.registry.settle(held);
  return nullptr;
}

napi_value locate(const Call& call) {
  const Store& store = Call::anyStore(call.held());
  FieldReader key;
  const auto [tag, place] = store.find(key.key(call));
  call.channel.outcome = place.found() ? 1 : 0;
  if (!place.found()) return nullptr;
  const auto base = static_cast<double>(store.index().bucketBase(tag));
  const Segment& segment = store.index().segmentOf(tag);
  const bool stashed = place.bucket == Place::kStash;
  double* out = &call.channel.numbers[kBatchCell];
  out[0] = stashed ? -1 : base + place.bucket;
  out[1] = stashed ? 0 : place.slot;
  out[2] = base + segment.firstBucket(tag);
  out[3] = base + segment.secondBucket(tag);
  return nullptr;
}

}  // namespace

void addStoreCalls(const Exports& exports) {
  exports.add<get, 1>("get");
  exports.add<copyResult, 1>("copyResult");
  exports.add<has, 1>("has");
  exports.add<set, 2>("set");
  exports.add<erase, 1>("delete");
  exports.add<clear, 0>("clear");
  exports.add<reserve, 1>("reserve");
  exports.add<shrinkToFit, 0>("shrinkToFit");
  exports.add<locate, 1>("locate");
}

}  // namespace cuckoo::binding
