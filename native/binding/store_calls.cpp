// Single operations on a map or set.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using StoreCall = KeyedCall<Store>;

CUCKOO_INLINE void noteFreedId(const StoreCall& on, const Lookup& lookup) {
  on.call.channel.registers[Register::FreedId] =
      lookup.found() ? idOf(on.subject.entry(lookup.place.ref).value) : -1;
}

template <class Table>
CUCKOO_INLINE napi_value get(const KeyedCall<Table>& on) {
  return answerValue(on.call, on.subject, on.subject.recordOf(on.key), on.key);
}

template <class Table>
CUCKOO_INLINE napi_value has(const KeyedCall<Table>& on) {
  return on.call.makeFlag(on.subject.recordOf(on.key).found());
}

CUCKOO_INLINE napi_value set(const StoreCall& on) {
  // The value is read while the buckets are on their way.
  on.subject.index().prefetchBuckets(on.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Entry entry{on.key.field, on.value(scratch), {}};
  const Lookup lookup = on.subject.find(on.key);
  noteFreedId(on, lookup);
  on.subject.set(lookup, entry);
  on.settle();
  return nullptr;
}

CUCKOO_INLINE napi_value setSoon(const StoreCall& on) {
  // A backlog loads the buckets of all its sets together, which is quicker than one by one.
  if (on.held.backlog.size() == 0) on.subject.index().prefetchBuckets(on.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  on.held.backlog.set(on.subject, on.key, on.value(scratch));
  // The sizes change only when sets are done, which leaves at most this one waiting.
  if (on.held.backlog.size() <= 1) on.settle();
  return nullptr;
}

CUCKOO_INLINE napi_value erase(const StoreCall& on) {
  const Lookup lookup = on.subject.find(on.key);
  noteFreedId(on, lookup);
  if (lookup.found()) {
    on.subject.erase(lookup);
    on.settle();
  }
  return on.call.makeFlag(lookup.found());
}

napi_value size(const Call& call) {
  Held& held = call.held();
  const auto* table = held.collection.as<readonly::Table>();
  return call.makeNumber(table != nullptr ? table->size() : Call::anyStore(held).size());
}

napi_value clear(const Call& call) {
  Held& held = call.held();
  if (auto* cache = held.collection.as<Cache>()) {
    cache->clear();
  } else {
    Call::as<Store>(held).clear();
  }
  call.settle(held);
  return nullptr;
}

napi_value reserve(const Call& call) {
  Held& held = call.held();
  Call::anyStore(held).reserve(call.whole(0));
  call.settle(held);
  return nullptr;
}

napi_value shrinkToFit(const Call& call) {
  Held& held = call.held();
  Call::as<Store>(held).shrinkToFit();
  call.settle(held);
  return nullptr;
}

napi_value locate(const Call& call) {
  const Store& store = Call::anyStore(call.held());
  SmallMemory memory;
  Scratch scratch(memory);
  const auto [tag, place] = store.find(
      readKey({call.env, call.channel, Cell::Key, call.args[0]}, store.hasher(), scratch));
  if (!place.found()) return call.makeFlag(false);
  const auto base = static_cast<double>(store.index().bucketBase(tag));
  const Segment& segment = store.index().segmentOf(tag);
  const bool stashed = place.bucket == Place::kStash;
  call.channel.setFigure(Figure::Bucket, stashed ? -1 : base + place.bucket);
  call.channel.setFigure(Figure::Slot, stashed ? 0 : place.slot);
  call.channel.setFigure(Figure::FirstBucket, base + segment.firstBucket(tag));
  call.channel.setFigure(Figure::SecondBucket, base + segment.secondBucket(tag));
  return call.makeFlag(true);
}

}  // namespace

void addStoreCalls(const Exports& exports) {
  exports.add<WithKey<Store, get<Store>>::run, 1>("get");
  exports.add<WithKey<Store, has<Store>>::run, 1>("has");
  exports.add<WithKey<readonly::Table, get<readonly::Table>>::run, 1>("readonlyGet");
  exports.add<WithKey<readonly::Table, has<readonly::Table>>::run, 1>("readonlyHas");
  exports.add<WithKey<Store, set>::run, 2>("set");
  exports.add<WithKey<Store, setSoon, true>::run, 2>("setSoon");
  exports.add<WithKey<Store, erase>::run, 1>("delete");
  exports.add<copyResult, 1>("copyResult");
  exports.add<size, 0>("size");
  exports.add<clear, 0>("clear");
  exports.add<reserve, 1>("reserve");
  exports.add<shrinkToFit, 0>("shrinkToFit");
  exports.add<locate, 1>("locate");
}

}  // namespace cuckoo::binding
