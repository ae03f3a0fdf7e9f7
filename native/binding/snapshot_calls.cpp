// Writing and reading snapshots, one piece a call.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

// The third argument, if the collection is a table.
uint8_t* dataFor(const Call& call, const Collection* collection) {
  const auto* table = std::get_if<FixedTable>(collection);
  return table != nullptr ? call.tableData(2, *table) : nullptr;
}

// The first argument, from the offset in the second.
Buffer window(const Call& call) {
  const Buffer buffer = call.buffer(0);
  const auto offset = call.whole<uint64_t>(1);
  expect(offset <= buffer.size, "The offset is past the end");
  return {buffer.data + offset, buffer.size - static_cast<size_t>(offset)};
}

void answerSize(const Call& call, uint64_t size) {
  call.channel.numbers[kResultCell] = static_cast<double>(size);
}

napi_value start(const Call& call) {
  Held& held = call.held();
  held.writer = {};
  if (call.whole(0) != 0) answerSize(call, snapshot::Writer::totalSize(held.collection));
  return nullptr;
}

napi_value next(const Call& call) {
  Held& held = call.held();
  const Buffer target = window(call);
  const uint8_t* data = dataFor(call, &held.collection);
  const size_t size = held.writer.nextSize(held.collection);
  if (size != 0 && size <= target.size) held.writer.next(held.collection, data, target.data);
  answerSize(call, size);
  return nullptr;
}

napi_value restoreStart(const Call& call) {
  auto held = std::make_unique<Held>(Store(Settings{}));
  const auto kind = call.whole<uint8_t>(1);
  expect(kind >= 1 && kind <= 4, "No such kind of collection");
  held->reader = std::make_unique<snapshot::Reader>(static_cast<CollectionKind>(kind),
                                                    call.whole<uint64_t>(2));
  answerSize(call, held->reader->wanted());
  call.create(std::move(held));
  return nullptr;
}

// The reader is out of `held` while it works, so that one that has thrown is gone.
std::unique_ptr<snapshot::Reader> takeReader(Held& held) {
  expect(held.reader != nullptr, "No snapshot is being read");
  return std::move(held.reader);
}

napi_value restoreFeed(const Call& call) {
  Held& held = call.held();
  std::unique_ptr<snapshot::Reader> reader = takeReader(held);
  const Buffer source = window(call);
  expect(reader->wanted() != 0 && reader->wanted() <= source.size, "The piece is too short");
  reader->feed(source.data, dataFor(call, reader->collection()));
  answerSize(call, reader->wanted());
  const auto* table = std::get_if<FixedTable>(reader->collection());
  call.channel.numbers[kValueCell] =
      table != nullptr ? static_cast<double>(table->settings().dataSize()) : 0;
  held.reader = std::move(reader);
  call.registry.settle(held);
  return nullptr;
}

napi_value restoreFinish(const Call& call) {
  Held& held = call.held();
  held.collection = takeReader(held)->finish();
  held.cursors = {};
  call.registry.settle(held);
  return nullptr;
}

}  // namespace

void addSnapshotCalls(const Exports& exports) {
  exports.add<start, 1>("snapshotStart");
  exports.add<next, 3>("snapshotNext");
  exports.add<restoreStart, 3>("restoreStart");
  exports.add<restoreFeed, 3>("restoreFeed");
  exports.add<restoreFinish, 0>("restoreFinish");
}

}  // namespace cuckoo::binding
