// Many keys in one crossing, so that their cache misses overlap.
#include "binding/readers.h"
#include "binding/results.h"

namespace cuckoo::binding {
namespace {

// The keys of a call, for one store to look up.
class CallBatch : public Batch {  // NOLINT(*-member-init): only what is written is read
 public:
  CUCKOO_INLINE CallBatch(const Call& call, const Store& store) : Batch(store) {
    const auto count = static_cast<size_t>(call.channel.registers[Register::BatchSize]);
    expect(count <= kBatchLimit, "The batch is too long");
    for (size_t i = 0; i < count; ++i) {
      add(readKey({call.env, call.channel, Cell::BatchKeys + i, call.args[i]}, store.hasher(),
                  scratch_));
    }
  }

 private:
  // Holds a full batch of keys of 250 characters. Shorter ones lie together, within the L1 cache.
  std::array<uint64_t, 2048> memory_;
  Scratch scratch_{memory_};
};

napi_value getBatch(const Call& call) {
  const Store& store = Call::as<Store>(call.held());
  CallBatch batch(call, store);
  batch.prefetch();
  Text text(call.channel, call.channel.batchBytes);
  for (size_t i = 0; i < batch.size(); ++i) {
    const Record record = batch.recordOf(i);
    if (!record.found()) {
      call.channel.setKind(Cell::BatchResults + i, WireKind::Missing);
    } else {
      text.put(Cell::BatchResults + i, store.entry(record).value);
    }
  }
  return text.finish(call.env);
}

napi_value hasBatch(const Call& call) {
  CallBatch batch(call, Call::as<Store>(call.held()));
  batch.prefetch();
  for (size_t i = 0; i < batch.size(); ++i) {
    call.channel.setKind(Cell::BatchResults + i,
                         batch.recordOf(i).found() ? WireKind::True : WireKind::False);
  }
  return nullptr;
}

napi_value setBatch(const Call& call) {
  Held& held = call.held();
  auto& store = Call::as<Store>(held);
  CallBatch batch(call, store);
  batch.prefetch();
  for (size_t i = 0; i < batch.size(); ++i) {
    SmallMemory memory;
    Scratch scratch(memory);
    const Source value{call.env, call.channel, Cell::BatchValues + i, call.args[batch.size() + i]};
    store.set(batch.find(i), {batch.field(i), readValue(value, scratch), {}});
  }
  call.settle(held);
  return nullptr;
}

// Passes `keys` through the sieve that the registers describe.
template <class Keys>
napi_value siftKeys(const Call& call, const Store& probe, Keys& keys) {
  const auto action = [&](Register which) {
    const auto given = static_cast<uint32_t>(call.channel.registers[which]);
    expect(given <= number(Sieve::Action::Stop), "No such action");
    return static_cast<Sieve::Action>(given);
  };
  Held& target = call.held();
  Sieve sieve(probe, {action(Register::IfPresent), action(Register::IfAbsent)},
              Call::as<Store>(target));
  const bool finished = sieve.pass(keys);
  call.settle(target);
  return call.makeFlag(finished);
}

napi_value siftBatch(const Call& call) {
  const Store& probe = Call::as<Store>(call.held(Register::Probe));
  CallBatch batch(call, probe);
  return siftKeys(call, probe, batch);
}

napi_value siftStore(const Call& call) {
  const Store& source = Call::as<Store>(call.held(Register::Source));
  return siftKeys(call, Call::as<Store>(call.held(Register::Probe)), source);
}

}  // namespace

void addBatchCalls(const Exports& exports) {
  exports.add<getBatch, kBatchLimit>("getBatch");
  exports.add<hasBatch, kBatchLimit>("hasBatch");
  exports.add<setBatch, 2 * kBatchLimit>("setBatch");
  exports.add<siftBatch, kBatchLimit>("siftBatch");
  exports.add<siftStore, 0>("siftStore");
}

}  // namespace cuckoo::binding
