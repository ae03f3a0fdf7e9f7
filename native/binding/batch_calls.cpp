// Many keys in one crossing, so that their cache misses overlap.
#include "binding/readers.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

// The keys of a call, with all that their lookups will read on its way.
class Batch {  // NOLINT(*-member-init): only what is written is read
 public:
  CUCKOO_INLINE explicit Batch(const Call& call)
      : held(call.held()),
        store(Call::as<Store>(held)),
        size(static_cast<size_t>(call.channel.registers[Register::BatchSize])),
        scratch_(memory_),
        keyed_(store.hasher().keyed()) {
    expect(size <= kBatchLimit, "The batch is too long");
    for (size_t i = 0; i < size; ++i) {
      const Key key = readKey({call.env, call.channel, Cell::BatchKeys + i, call.args[i]},
                              store.hasher(), scratch_);
      kinds_[i] = key.field.kind;
      data_[i] = key.field.bytes.data;
      sizes_[i] = key.field.bytes.size;
      tags_[i] = key.tag;
    }
    store.prefetchEntries(tags_.data(), size, candidates_.data());
  }

  [[nodiscard]] Field key(size_t i) const { return {kinds_[i], {data_[i], sizes_[i]}}; }

  [[nodiscard]] CUCKOO_INLINE Record recordOf(size_t i) const {
    return store.recordOf({key(i), tags_[i]}, candidates_[i]);
  }

  [[nodiscard]] CUCKOO_INLINE Lookup find(size_t i) const {
    // An insert may have changed the hash function since the tags were made.
    return store.find(key(i),
                      store.hasher().keyed() == keyed_ ? tags_[i] : store.hasher().tag(key(i)));
  }

  Held& held;
  Store& store;
  size_t size;

 private:
  // Holds a full batch of keys of 250 characters. Shorter ones lie together, within the L1 cache.
  std::array<uint64_t, 2048> memory_;
  Scratch scratch_;
  bool keyed_;
  // Apart rather than as Keys, which would all be initialized at every call.
  std::array<Kind, kBatchLimit> kinds_;
  std::array<const uint8_t*, kBatchLimit> data_;
  std::array<size_t, kBatchLimit> sizes_;
  std::array<Tag, kBatchLimit> tags_;
  std::array<Record, kBatchLimit> candidates_;
};

napi_value getBatch(const Call& call) {
  const Batch batch(call);
  Text text(call.channel, call.channel.batchBytes);
  for (size_t i = 0; i < batch.size; ++i) {
    const Record record = batch.recordOf(i);
    if (!record.found()) {
      call.channel.setKind(Cell::BatchResults + i, WireKind::Missing);
    } else {
      text.put(Cell::BatchResults + i, batch.store.entry(record).value);
    }
  }
  return text.finish(call.env);
}

napi_value hasBatch(const Call& call) {
  const Batch batch(call);
  for (size_t i = 0; i < batch.size; ++i) {
    call.channel.setKind(Cell::BatchResults + i,
                         batch.recordOf(i).found() ? WireKind::True : WireKind::False);
  }
  return nullptr;
}

napi_value setBatch(const Call& call) {
  const Batch batch(call);
  for (size_t i = 0; i < batch.size; ++i) {
    SmallMemory memory;
    Scratch scratch(memory);
    const Source value{call.env, call.channel, Cell::BatchValues + i, call.args[batch.size + i]};
    batch.store.set(batch.find(i), {batch.key(i), readValue(value, scratch), {}});
  }
  call.settle(batch.held);
  return nullptr;
}

napi_value deleteBatch(const Call& call) {
  const Batch batch(call);
  const uint32_t before = batch.store.size();
  for (size_t i = 0; i < batch.size; ++i) {
    const Lookup lookup = batch.find(i);
    if (lookup.found()) batch.store.erase(lookup);
  }
  call.settle(batch.held);
  return call.makeNumber(before - batch.store.size());
}

}  // namespace

void addBatchCalls(const Exports& exports) {
  exports.add<getBatch, kBatchLimit>("getBatch");
  exports.add<hasBatch, kBatchLimit>("hasBatch");
  exports.add<setBatch, 2 * kBatchLimit>("setBatch");
  exports.add<deleteBatch, kBatchLimit>("deleteBatch");
}

}  // namespace cuckoo::binding
