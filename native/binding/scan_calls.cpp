// Iteration, in the order of insertion or sorted.
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

// Puts entries in the channel's scan cells. Their strings all lie in the text's first window, which
// keeps JavaScript's loop small enough to be inlined.
class ScanCells {
 public:
  ScanCells(Channel& channel, Want want, size_t limit)
      : channel_(channel),
        text_(channel, channel.scanBytes, number(Limit::Window)),
        want_(want),
        limit_(limit) {}

  // Returns whether there is room for another.
  CUCKOO_INLINE bool put(const Entry& entry, Sequence sequence) {
    const size_t before = text_.size();
    if (want_ != Want::Values) text_.put(Cell::ScanKeys + count_, entry.key);
    if (want_ != Want::Keys) text_.put(Cell::ScanValues + count_, entry.value);
    channel_.sequences[count_++] = static_cast<double>(static_cast<int64_t>(sequence));
    largest_ = std::max(largest_, text_.size() - before);
    return count_ < limit_ && text_.hasRoomFor(largest_);
  }

  CUCKOO_INLINE napi_value finish(napi_env env) {
    channel_.registers[Register::ScanSize] = static_cast<int32_t>(count_);
    return text_.finish(env);
  }

 private:
  Channel& channel_;
  Text text_;
  Want want_;
  size_t limit_;
  size_t count_ = 0;
  size_t largest_ = 0;  // the most text of one entry, as a guess at the next
};

// The order in Register::Source if that argument is true, and otherwise null.
const sort::Order* orderIf(const Call& call, size_t argument) {
  if (!call[argument].flag()) return nullptr;
  const auto* order = call.instance(Register::Source).find<sort::Order>();
  expect(order != nullptr, "The handle is not an order's");
  return order;
}

template <class Table, class Visit>
CUCKOO_INLINE void walk(const Table& table, const sort::Order* order, unsigned queue,
                        Cursor& cursor, Visit visit) {
  if (order == nullptr) {
    table.walk(queue, cursor, visit);
  } else {
    // The table's own cursor must not be given a position in another order.
    Cursor inOrder{std::exchange(cursor, {}).sequence};
    order->walk(table, inOrder, visit);
  }
}

napi_value sortEntries(const Call& call) {
  const sort::Options options{call[0].flag(), call[1].flag(), call[2].whole()};
  auto result =
      Call::read(call.instance(), [&](const auto& table) { return sorted(table, options); });
  if (const auto* misfit = std::get_if<Sequence>(&result)) return call.makeNumber(*misfit);
  Instance& target = call.instance(Register::Source);
  target.replace(std::get<sort::Order>(std::move(result)));
  call.countMemory(target);
  return nullptr;
}

napi_value scan(const Call& call) {
  Instance& instance = call.instance();
  Channel& channel = call.channel;
  auto* cache = Call::collectionOf(instance).as<Cache>();
  const unsigned queue = call.queue(0);
  Cursor& cursor = instance.extras().cursors[queue].scan;
  cursor.moveTo(call[1].whole<Sequence>());
  const size_t limit = std::min<size_t>(call[2].whole(), kBatchLimit);
  const auto want = static_cast<Want>(call[3].whole<uint8_t>());
  const double now = channel.inputs[Input::Now];
  ++channel.scans[0];

  ScanCells cells(channel, want, limit);
  if (cache == nullptr) {
    return Call::read(instance, [&](const auto& table) {
      walk(table, orderIf(call, 4), queue, cursor,
           [&](const Entry& entry, Sequence sequence) { return cells.put(entry, sequence); });
      return cells.finish(call.env);
    });
  }
  Ref ref = cache->nextUnexpired(queue, cursor, now);
  while (ref != kNoRef && cells.put(cache->store().entry(ref), cursor.sequence - 1))
    ref = cache->nextUnexpired(queue, cursor, now);
  return cells.finish(call.env);
}

// Has a cursor for keys and one for values, so that each only ever moves forward.
napi_value field(const Call& call) {
  Instance& instance = call.instance();
  const unsigned queue = call.queue(0);
  const bool wantsKey = call[2].whole() == number(Want::Keys);
  Cursors& cursors = instance.extras().cursors[queue];
  Cursor& cursor = wantsKey ? cursors.key : cursors.value;
  cursor.moveTo(call[1].whole<Sequence>());
  const auto returnFrom = [&](const auto& table) {
    std::optional<Field> found;
    walk(table, orderIf(call, 3), queue, cursor, [&](const Entry& entry, Sequence /*sequence*/) {
      found = wantsKey ? entry.key : entry.value;
      return false;
    });
    if (!found) throwMisuse("No such entry");
    return returnField(call, *found);
  };
  const auto* cache = Call::collectionOf(instance).as<Cache>();
  return cache != nullptr ? returnFrom(cache->store()) : Call::read(instance, returnFrom);
}

napi_value firstSequence(const Call& call) {
  Cursor cursor{call[1].whole<Sequence>()};
  const Ref ref = Call::anyStore(call.instance()).next(call.queue(0), cursor);
  return call.makeNumber(ref == kNoRef ? HUGE_VAL : static_cast<double>(cursor.sequence - 1));
}

}  // namespace

void addScanCalls(const Exports& exports) {
  exports.add<sortEntries, 3>("sort");
  exports.add<scan, 5>("scan");
  exports.add<field, 4>("field");
  exports.add<firstSequence, 2>("firstSequence");
}

}  // namespace cuckoo::binding
