// Iteration.
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

napi_value scan(const Call& call) {
  Held& held = call.held();
  Channel& channel = call.channel;
  const Store& store = Call::anyStore(held);
  auto* cache = held.collection.as<Cache>();
  const unsigned queue = call.queue(0);
  Cursor& cursor = held.cursorsOf(queue).scan;
  cursor.moveTo(call.whole<Sequence>(1));
  const size_t limit = std::min<size_t>(call.whole(2), kBatchLimit);
  const auto want = static_cast<Want>(call.whole<uint8_t>(3));
  const double now = channel.inputs[Input::Now];
  ++channel.figures[Figure::Scans];

  Text text(channel, channel.scanBytes);
  size_t count = 0;
  const auto put = [&](const Entry& entry, Sequence sequence) {
    if (want != Want::Values) text.put(Cell::ScanKeys + count, entry.key);
    if (want != Want::Keys) text.put(Cell::ScanValues + count, entry.value);
    channel.sequences[count++] = static_cast<double>(static_cast<int64_t>(sequence));
    return count < limit && text.hasRoomForEntry();
  };
  if (cache == nullptr) {
    store.walk(queue, cursor, put);
  } else {
    Ref ref = cache->nextUnexpired(queue, cursor, now);
    while (ref != kNoRef && put(store.entry(ref), cursor.sequence - 1))
      ref = cache->nextUnexpired(queue, cursor, now);
  }
  channel.registers[Register::ScanSize] = static_cast<int32_t>(count);
  return text.finish(call.env);
}

// Has a cursor for keys and one for values, so that each only ever moves forward.
napi_value field(const Call& call) {
  Held& held = call.held();
  const Store& store = Call::anyStore(held);
  const unsigned queue = call.queue(0);
  const bool wantsKey = call.whole(2) == number(Want::Keys);
  Cursor& cursor = wantsKey ? held.cursorsOf(queue).key : held.cursorsOf(queue).value;
  cursor.moveTo(call.whole<Sequence>(1));
  const Ref ref = store.next(queue, cursor);
  expect(ref != kNoRef, "No such entry");
  const Entry entry = store.entry(ref);
  return answer(call, wantsKey ? entry.key : entry.value);
}

napi_value firstSequence(const Call& call) {
  Cursor cursor{call.whole<Sequence>(1)};
  const Ref ref = Call::anyStore(call.held()).next(call.queue(0), cursor);
  return call.makeNumber(ref == kNoRef ? HUGE_VAL : static_cast<double>(cursor.sequence - 1));
}

}  // namespace

void addScanCalls(const Exports& exports) {
  exports.add<scan, 4>("scan");
  exports.add<field, 3>("field");
  exports.add<firstSequence, 2>("firstSequence");
}

}  // namespace cuckoo::binding
