// Single operations on a map or set.
#include "binding/keyed_call.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

using StoreCall = KeyedCall<Store>;

CUCKOO_INLINE void noteFreedId(const StoreCall& op, const Lookup& lookup) {
  op.call.channel.registers[Register::FreedId] =
      lookup.found() ? idOf(op.collection.entry(lookup.place.ref).value) : -1;
}

template <class Table>
CUCKOO_INLINE napi_value get(const KeyedCall<Table>& op) {
  return returnValue(op.call, op.collection, op.collection.recordOf(op.key), op.key);
}

template <class Table>
CUCKOO_INLINE napi_value has(const KeyedCall<Table>& op) {
  return op.call.makeFlag(op.collection.recordOf(op.key).found());
}

using TableCall = KeyedCall<readonly::Table>;

// A lookup in a read-only table, whose answer counts only if the file has not been overwritten.
template <napi_value (*Operation)(const TableCall&)>
CUCKOO_INLINE napi_value checked(const TableCall& op) {
  return op.collection.image().read([&] { return Operation(op); });
}

CUCKOO_INLINE napi_value set(const StoreCall& op) {
  // The value is read while the buckets are on their way.
  op.collection.index().prefetchBuckets(op.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  const Entry entry{op.key.field, op.value(scratch), {}};
  const Lookup lookup = op.collection.find(op.key);
  noteFreedId(op, lookup);
  op.collection.set(lookup, entry);
  op.countMemory();
  return nullptr;
}

CUCKOO_INLINE napi_value setBuffered(const StoreCall& op) {
  // The write buffer prefetches the buckets of all its sets together, which is quicker than one by
  // one.
  if (op.instance.writeBuffer.size() == 0) op.collection.index().prefetchBuckets(op.key.tag);
  SmallMemory memory;
  Scratch scratch(memory);
  op.instance.writeBuffer.set(op.collection, op.key, op.value(scratch));
  // The sizes change only when sets are done, which leaves at most this one waiting.
  if (op.instance.writeBuffer.size() <= 1) op.countMemory();
  return nullptr;
}

CUCKOO_INLINE napi_value insert(const StoreCall& op) {
  const bool isNew = !op.collection.recordOf(op.key).found();
  if (isNew) {
    op.collection.insert({op.key.field, {}, {}}, op.key.tag);
    op.countMemory();
  }
  return op.call.makeFlag(isNew);
}

CUCKOO_INLINE napi_value increment(const StoreCall& op) {
  Channel& channel = op.call.channel;
  const std::optional<double> sum =
      op.collection.increment(op.key, op.collection.located(op.key), channel.floats[Cell::Value]);
  channel.setKind(Cell::Result, sum ? WireKind::Float : WireKind::Missing);
  channel.floats[Cell::Result] = sum.value_or(0);
  op.countMemory();
  return nullptr;
}

CUCKOO_INLINE napi_value erase(const StoreCall& op) {
  const Lookup lookup = op.collection.find(op.key);
  noteFreedId(op, lookup);
  if (lookup.found()) {
    op.collection.erase(lookup);
    op.countMemory();
  }
  return op.call.makeFlag(lookup.found());
}

napi_value clear(const Call& call) {
  Instance& instance = call.instance();
  if (auto* cache = Call::collectionOf(instance).as<Cache>()) {
    cache->clear();
  } else {
    Call::as<Store>(instance).clear();
  }
  call.countMemory(instance);
  return nullptr;
}

napi_value reserve(const Call& call) {
  Instance& instance = call.instance();
  Call::anyStore(instance).reserve(call[0].whole());
  call.countMemory(instance);
  return nullptr;
}

napi_value shrinkToFit(const Call& call) {
  Instance& instance = call.instance();
  Call::as<Store>(instance).shrinkToFit();
  call.countMemory(instance);
  return nullptr;
}

napi_value locate(const Call& call) {
  const Store& store = Call::anyStore(call.instance());
  SmallMemory memory;
  Scratch scratch(memory);
  const auto [tag, place] = store.find(
      readKey({call.env, call.channel, Cell::Key, call.args[0]}, store.hasher(), scratch));
  if (!place.found()) return nullptr;
  const auto base = static_cast<double>(store.index().bucketBase(tag));
  const Segment& segment = store.index().segmentOf(tag);
  const bool stashed = place.bucket == Place::kStash;
  return Result(call.env)
      .with("bucket", stashed ? -1 : base + place.bucket)
      .with("slot", stashed ? 0 : place.slot)
      .with("first", base + segment.firstBucket(tag))
      .with("second", base + segment.secondBucket(tag));
}

}  // namespace

void addStoreCalls(const Exports& exports) {
  exports.add<WithKey<Store, get<Store>>::run, 1>("get");
  exports.add<WithKey<Store, has<Store>>::run, 1>("has");
  exports.add<WithKey<readonly::Table, checked<get<readonly::Table>>>::run, 1>("readonlyGet");
  exports.add<WithKey<readonly::Table, checked<has<readonly::Table>>>::run, 1>("readonlyHas");
  exports.add<WithKey<Store, set>::run, 2>("set");
  exports.add<WithKey<Store, setBuffered, true>::run, 2>("setBuffered");
  exports.add<WithKey<Store, insert>::run, 1>("insert");
  exports.add<WithKey<Store, increment>::run, 1>("increment");
  exports.add<WithKey<Store, erase>::run, 1>("delete");
  exports.add<copyResult, 1>("copyResult");
  exports.add<clear, 0>("clear");
  exports.add<reserve, 1>("reserve");
  exports.add<shrinkToFit, 0>("shrinkToFit");
  exports.add<locate, 1>("locate");
}

}  // namespace cuckoo::binding
