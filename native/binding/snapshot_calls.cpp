// Writing and reading snapshots, one piece a call, and the files of a save.
#include "binding/background.h"

namespace cuckoo::binding {
namespace {

// A table's data, which is the third argument. Null for any other collection.
uint8_t* dataFor(const Call& call, const FixedTable* table) {
  return table != nullptr ? call.tableData(2, *table) : nullptr;
}

// The first argument, from the offset in the second.
Buffer window(const Call& call) {
  const Buffer buffer = call[0].buffer();
  const auto offset = call[1].whole<uint64_t>();
  expect(offset <= buffer.size, "The offset is past the end");
  return {buffer.data + offset, buffer.size - static_cast<size_t>(offset)};
}

napi_value start(const Call& call) {
  return call.hold(snapshot::Writer::of(Call::collectionOf(call.instance())));
}

std::unique_ptr<snapshot::Writer>& writerOf(Instance& instance) {
  return Call::held<std::unique_ptr<snapshot::Writer>>(instance);
}

napi_value size(const Call& call) {
  return call.makeNumber(writerOf(call.instance())->totalSize());
}

napi_value next(const Call& call) {
  auto& held = writerOf(call.instance());
  // Taken out while it works, so that a writer that has thrown is gone.
  std::unique_ptr<snapshot::Writer> writer = std::move(held);
  const Buffer target = window(call);
  const uint8_t* data = dataFor(call, writer->table());
  const size_t size = writer->nextIfItFits(data, target.data, target.size);
  held = std::move(writer);
  return call.makeNumber(size);
}

napi_value restoreStart(const Call& call) {
  return call.hold(std::make_unique<snapshot::Reader>(call[1].kind(), call[2].whole<uint64_t>()));
}

std::unique_ptr<snapshot::Reader>& readerOf(Instance& instance) {
  return Call::held<std::unique_ptr<snapshot::Reader>>(instance);
}

napi_value restoreNeeds(const Call& call) {
  const auto& reader = readerOf(call.instance());
  const FixedTable* table = reader->table();
  return Result(call.env)
      .with("wanted", reader->wanted())
      .with("dataSize", table != nullptr ? table->settings().dataSize() : 0);
}

template <bool ToHeir>
napi_value restoreFeed(const Call& call) {
  Instance& instance = call.instance();
  auto& held = readerOf(instance);
  // Taken out while it works, so that a reader that has thrown is gone.
  std::unique_ptr<snapshot::Reader> reader = std::move(held);
  const Buffer source = window(call);
  expect(reader->wanted() != 0 && reader->wanted() <= source.size, "The piece is too short");
  if constexpr (ToHeir) {
    Instance& heir = call.instance(Register::Probe);
    expect(reader->kind() == CollectionKind::Cache, "Only a cache has an heir");
    reader->feed(source.data, nullptr, {&Call::as<Cache>(heir), call.now()});
    call.countMemory(heir);
  } else {
    reader->feed(source.data, dataFor(call, reader->table()));
  }
  held = std::move(reader);
  call.countMemory(instance);
  return nullptr;
}

napi_value restorePrepare(const Call& call) {
  auto supply = readerOf(call.instance())->supplyToFill();
  if (!supply) return nullptr;
  return inBackground(call, std::make_shared<Job>(), [supply = std::move(supply)] {
    supply->fill();
    return 0;
  });
}

napi_value restoreFinish(const Call& call) {
  Instance& instance = call.instance();
  instance.replace(std::exchange(readerOf(instance), nullptr)->finish());
  call.countMemory(instance);
  return nullptr;
}

// What `save` must do to a file, and Node has no function for.

napi_value copyFileAttributes(const Call& call) {
  os::copyAttributes(call[0].text(), call[1].text());
  return nullptr;
}

napi_value replaceOpenFile(const Call& call) {
  return call.makeFlag(os::replaceOpenFile(call[0].text(), call[1].text()));
}

napi_value addTemporary(const Call& call) {
  call.state.temporaryFiles.paths.try_emplace(call[0].text());
  return nullptr;
}

napi_value lockTemporary(const Call& call) {
  return call.makeFlag(call.state.temporaryFiles.lock(call[0].text()));
}

napi_value isAbandoned(const Call& call) {
  return call.makeFlag(snapshot::TemporaryFiles::isAbandoned(call[0].text()));
}

napi_value hostId(const Call& call) { return call.makeNumber(snapshot::TemporaryFiles::hostId()); }

napi_value forgetTemporary(const Call& call) {
  call.state.temporaryFiles.paths.erase(call[0].text());
  return nullptr;
}

napi_value removeTemporaries(const Call& call) {
  call.state.temporaryFiles.removeAll();
  return nullptr;
}

}  // namespace

void addSnapshotCalls(const Exports& exports) {
  exports.add<size, 0>("snapshotSize");
  exports.add<start, 1>("snapshotStart");
  exports.add<next, 3>("snapshotNext");
  exports.add<restoreStart, 3>("restoreStart");
  exports.add<restoreNeeds, 0>("restoreNeeds");
  exports.add<restoreFeed<false>, 3>("restoreFeed");
  exports.add<restoreFeed<true>, 2>("restoreFeedToHeir");
  exports.add<restorePrepare, 0>("restorePrepare");
  exports.add<restoreFinish, 0>("restoreFinish");
  exports.add<copyFileAttributes, 2>("copyFileAttributes");
  exports.add<replaceOpenFile, 2>("replaceOpenFile");
  exports.add<addTemporary, 1>("addTemporary");
  exports.add<lockTemporary, 1>("lockTemporary");
  exports.add<isAbandoned, 1>("isAbandoned");
  exports.add<hostId, 0>("hostId");
  exports.add<forgetTemporary, 1>("forgetTemporary");
  exports.add<removeTemporaries, 0>("removeTemporaries");
}

}  // namespace cuckoo::binding
