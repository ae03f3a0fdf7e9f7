// Many keys in one call, so that their cache misses overlap.
#include "binding/readers.h"
#include "binding/results.h"
#include "core/batch/bulk_operation.h"

namespace cuckoo::binding {
namespace {

// The keys of a call, for one table to look up.
template <class Table>
class CallBatch : public Batch<Table> {  // NOLINT(*-member-init): only what is written is read
 public:
  CUCKOO_INLINE CallBatch(const Call& call, const Table& table) : Batch<Table>(table) {
    const auto count = static_cast<size_t>(call.channel.registers[Register::BatchSize]);
    expect(count <= kBatchLimit, "The batch is too long");
    for (size_t i = 0; i < count; ++i) {
      this->add(readKey({call.env, call.channel, Cell::BatchKeys + i, call.args[i]}, table.hasher(),
                        scratch_));
    }
  }

 private:
  // Holds a full batch of keys of 250 characters. Shorter ones lie together, within the L1 cache.
  std::array<uint64_t, 2048> memory_;
  Scratch scratch_{memory_};
};

napi_value getBatch(const Call& call) {
  return Call::read(call.instance(), [&](const auto& table) {
    CallBatch batch(call, table);
    batch.prefetch();
    Text text(call.channel, call.channel.batchBytes);
    for (size_t i = 0; i < batch.size(); ++i) {
      const auto record = batch.recordOf(i);
      if (!record.found()) {
        call.channel.setKind(Cell::BatchResults + i, WireKind::Missing);
      } else {
        text.put(Cell::BatchResults + i, table.valueOf(record, batch.field(i)));
      }
    }
    return text.finish(call.env);
  });
}

napi_value hasBatch(const Call& call) {
  return Call::read(call.instance(), [&](const auto& table) -> napi_value {
    CallBatch batch(call, table);
    batch.prefetch();
    for (size_t i = 0; i < batch.size(); ++i) {
      call.channel.setKind(Cell::BatchResults + i,
                           batch.recordOf(i).found() ? WireKind::True : WireKind::False);
    }
    return nullptr;
  });
}

napi_value setBatch(const Call& call) {
  Instance& instance = call.instance();
  auto& store = Call::as<Store>(instance);
  CallBatch batch(call, store);
  batch.prefetch();
  for (size_t i = 0; i < batch.size(); ++i) {
    SmallMemory memory;
    Scratch scratch(memory);
    const Source value{call.env, call.channel, Cell::BatchValues + i, call.args[batch.size() + i]};
    store.set(batch.find(i), {batch.field(i), readValue(value, scratch), {}});
  }
  call.countMemory(instance);
  return nullptr;
}

napi_value incrementBatch(const Call& call) {
  Instance& instance = call.instance();
  auto& store = Call::as<Store>(instance);
  CallBatch batch(call, store);
  batch.prefetch();
  for (size_t i = 0; i < batch.size(); ++i) {
    const double by = call.channel.floats[Cell::BatchValues + i];
    if (!store.increment(batch.key(i), batch.located(i), by)) break;
    call.channel.registers[Register::BatchDone] = static_cast<int32_t>(i + 1);
  }
  call.countMemory(instance);
  return nullptr;
}

// Calls run(operation, probe) with the operation and the probe that the registers describe.
template <class Run>
napi_value runBulk(const Call& call, Run run) {
  const auto action = [&](Register which) {
    const auto given = static_cast<uint32_t>(call.channel.registers[which]);
    expect(given <= number(BulkOperation::Action::Stop), "No such action");
    return static_cast<BulkOperation::Action>(given);
  };
  const BulkOperation::Rule rule{action(Register::IfPresent), action(Register::IfAbsent)};
  Instance& target = call.instance();
  BulkOperation operation(rule, rule.changesTarget() ? &Call::as<Store>(target) : nullptr);
  const bool finished = Call::read(call.instance(Register::Probe),
                                   [&](const auto& probe) { return run(operation, probe); });
  call.countMemory(target);
  return call.makeFlag(finished);
}

napi_value bulkBatch(const Call& call) {
  return runBulk(call, [&](BulkOperation& operation, const auto& probe) {
    CallBatch batch(call, probe);
    const bool finished = operation.run(batch);
    for (size_t i = 0; i < batch.size(); ++i)
      call.channel.setKind(Cell::BatchResults + i,
                           operation.added(i) ? WireKind::True : WireKind::False);
    return finished;
  });
}

napi_value bulkStore(const Call& call) {
  return runBulk(call, [&](BulkOperation& operation, const auto& probe) {
    return Call::read(call.instance(Register::Source),
                      [&](const auto& source) { return operation.runAll(source, probe); });
  });
}

}  // namespace

void addBatchCalls(const Exports& exports) {
  exports.add<getBatch, kBatchLimit>("getBatch");
  exports.add<hasBatch, kBatchLimit>("hasBatch");
  exports.add<setBatch, 2 * kBatchLimit>("setBatch");
  exports.add<incrementBatch, kBatchLimit>("incrementBatch");
  exports.add<bulkBatch, kBatchLimit>("bulkBatch");
  exports.add<bulkStore, 0>("bulkStore");
}

}  // namespace cuckoo::binding
