// Many entries in one crossing: batch operations and iteration.
#include "binding/fields.h"

namespace cuckoo::binding {
namespace {

enum BatchOp : uint8_t { kGet = 0, kHas = 1, kSet = 2, kDelete = 3 };

// Collects short strings into one, which JavaScript slices: a third of the cost of making each
// through Node-API. A slice can keep the whole text alive, so the text stays small.
class Text {  // NOLINT(*-member-init): only the bytes written are read
 public:
  explicit Text(const Call& call) : call_(call) {}

  [[nodiscard]] bool hasRoomForEntry() const { return size_ + 2 * kLongest <= bytes_.size(); }

  CUCKOO_INLINE void put(size_t cell, const Field& field) {
    Channel& channel = call_.channel;
    channel.kinds[cell] = wireKind(field.kind);
    if (!hasPayload(field.kind)) {
      channel.numbers[cell] = numberOf(field);
    } else if (field.bytes.size <= bytes_.size() - size_ && isShort(field)) {
      channel.spans[2 * cell] = static_cast<uint16_t>(size_);
      copyBytes(bytes_.data() + size_, field.bytes);
      size_ += field.bytes.size;
      channel.spans[2 * cell + 1] = static_cast<uint16_t>(size_);
    } else {
      channel.kinds[cell] = kDeferred;
    }
  }

  [[nodiscard]] napi_value finish() const {
    return size_ == 0 ? nullptr : makePayload(call_.env, {Kind::Latin1, {bytes_.data(), size_}});
  }

 private:
  // Copying a longer string twice would cost more than the crossing that it saves.
  static constexpr size_t kLongest = 256;

  static bool isShort(const Field& field) {
    if (field.kind == Kind::Binary) return field.bytes.size <= kSmallBytes;
    return field.kind == Kind::Latin1 && field.bytes.size <= kLongest;
  }

  const Call& call_;
  std::array<uint8_t, 4096> bytes_;
  size_t size_ = 0;
};

napi_value batch(const Call& call) {
  Held& held = call.held();
  auto& store = Call::as<Store>(held);
  Channel& channel = call.channel;
  const int32_t op = channel.kinds[kResultCell];
  const auto count = static_cast<size_t>(channel.outcome);
  expect(count <= kBatchLimit, "The batch is too long");

  std::array<FieldReader, kBatchLimit> readers;
  std::array<Field, kBatchLimit> keys;
  std::array<Tag, kBatchLimit> tags{};
  for (size_t i = 0; i < count; ++i) {
    const Field key = readers[i].read(call, kBatchCell + i, call.args[i], Role::Key);
    // Member by member: GCC copies the whole through the stack, and stalls on the reload.
    keys[i] = {key.kind, {key.bytes.data, key.bytes.size}};
    tags[i] = store.hasher().tag(key);
  }
  static_assert(kBatchLimit <= Store::kMaxPrefetch);
  store.prefetchEntries(tags.data(), count);

  Text text(call);
  const bool keyed = store.hasher().keyed();
  channel.outcome = 0;
  for (size_t i = 0; i < count; ++i) {
    // An insert may have changed the hash function since the tags were made.
    const Lookup lookup =
        store.hasher().keyed() == keyed ? store.find(keys[i], tags[i]) : store.find(keys[i]);
    channel.kinds[kBatchCell + i] = lookup.found() ? kTrue : kMissing;
    if (op == kSet) {
      FieldReader value;
      const size_t at = kBatchLimit + i;
      store.set(lookup,
                {keys[i], value.read(call, kBatchCell + at, call.args[at], Role::Value), {}});
    } else if (lookup.found()) {
      ++channel.outcome;
      if (op == kGet) text.put(kBatchCell + i, store.entry(lookup.place.ref).value);
      if (op == kDelete) store.erase(lookup);
    }
  }
  call.registry.settle(held);
  return text.finish();
}

napi_value scan(const Call& call) {
  Held& held = call.held();
  const Store& store = Call::anyStore(held);
  const unsigned queue = call.queue(0);
  Cursor& cursor = held.cursors[queue].scan;
  cursor.moveTo(call.whole<Sequence>(1));
  const size_t limit = std::min<size_t>(call.whole(2), kBatchLimit);
  const auto want = call.whole(3);
  const double now = call.channel.numbers[kNowCell];
  auto* cache = std::get_if<Cache>(&held.collection);
  ++call.channel.numbers[kScansCell];

  Text text(call);
  size_t count = 0;
  while (count < limit && text.hasRoomForEntry()) {
    const Ref ref =
        cache != nullptr ? cache->nextUnexpired(queue, cursor, now) : store.next(queue, cursor);
    if (ref == kNoRef) break;
    const Entry entry = store.entry(ref);
    if ((want & kWantKeys) != 0) text.put(kScanCell + 2 * count, entry.key);
    if ((want & kWantValues) != 0) text.put(kScanCell + 2 * count + 1, entry.value);
    call.channel.sequences[count++] = static_cast<double>(cursor.sequence - 1);
  }
  call.channel.outcome = static_cast<int32_t>(count);
  return text.finish();
}

// Has a cursor for keys and one for values, so that each only ever moves forward.
napi_value field(const Call& call) {
  Held& held = call.held();
  const Store& store = Call::anyStore(held);
  const unsigned queue = call.queue(0);
  const bool wantsKey = call.whole(2) == kWantKeys;
  Cursor& cursor = wantsKey ? held.cursors[queue].key : held.cursors[queue].value;
  cursor.moveTo(call.whole<Sequence>(1));
  const Ref ref = store.next(queue, cursor);
  expect(ref != kNoRef, "No such entry");
  const Entry entry = store.entry(ref);
  return answer(call, wantsKey ? entry.key : entry.value);
}

}  // namespace

void addBatchCalls(const Exports& exports) {
  exports.add<batch, 2 * kBatchLimit>("batch");
  exports.add<scan, 4>("scan");
  exports.add<field, 3>("field");
}

}  // namespace cuckoo::binding
