// Operations on a fixed table.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

FixedTable& tableOf(const Call& call) { return Call::as<FixedTable>(call.instance()); }

TableItem itemOf(const Call& call) { return {call[0].word(), call[1].whole(), call[2].whole()}; }

// The first argument, as a slot that holds an item.
uint32_t usedSlot(const Call& call, const FixedTable& table) {
  const auto slot = call[0].whole();
  expect(slot < table.settings().slots() && table.at(slot), "No such item");
  return slot;
}

void putBuckets(const Call& call, uint32_t first, uint32_t second) {
  call.channel.registers[Register::FirstBucket] = static_cast<int32_t>(first);
  call.channel.registers[Register::SecondBucket] = static_cast<int32_t>(second);
}

napi_value create(const Call& call) {
  const Argument given = call[1];
  const TableSettings settings{
      given["numBuckets"].whole(), given["bucketDepth"].whole(),
      given["itemSize"].whole(),   given["maxEvictions"].whole(),
      given["seed"].word(),        Napi::String(call.env, given["name"].value)};
  expect(settings.valid(), "A table option is out of range");
  return call.makeNumber(
      call.create<Collection>(FixedTable(settings, EvictionState(settings.seed))));
}

napi_value settings(const Call& call) {
  const TableSettings& settings = tableOf(call).settings();
  return Result(call.env)
      .with("name", settings.name)
      .with("numBuckets", settings.buckets)
      .with("bucketDepth", settings.depth)
      .with("itemSize", settings.itemSize)
      .with("seed", call.makeWord(settings.seed))
      .with("maxEvictions", settings.maxEvictions);
}

napi_value insert(const Call& call) {
  FixedTable& table = tableOf(call);
  const TableItem item = itemOf(call);
  const Buffer bytes = call[3].buffer();
  uint8_t* data = call.tableData(4, table);
  expect(table.inRange(item) && bytes.size == table.settings().itemSize, "The item does not fit");
  return call.makeFlag(table.insert(item, bytes.data, data));
}

napi_value find(const Call& call) {
  const std::optional<uint32_t> slot = tableOf(call).find(itemOf(call));
  return slot ? call.makeNumber(*slot) : nullptr;
}

napi_value remove(const Call& call) {
  FixedTable& table = tableOf(call);
  table.remove(usedSlot(call, table), call.tableData(1, table));
  return nullptr;
}

napi_value next(const Call& call) {
  const FixedTable& table = tableOf(call);
  for (auto slot = call[0].whole(); slot < table.settings().slots(); ++slot) {
    if (table.at(slot)) return call.makeNumber(slot);
  }
  return nullptr;
}

napi_value item(const Call& call) {
  const FixedTable& table = tableOf(call);
  const TableItem item = table.at(usedSlot(call, table)).value_or(TableItem{});
  putBuckets(call, item.bucket1, item.bucket2);
  return call.makeWord(item.id);
}

napi_value bucketsFor(const Call& call) {
  const auto [first, second] = tableOf(call).bucketsFor(call[0].word());
  putBuckets(call, first, second);
  return nullptr;
}

}  // namespace

void addTableCalls(const Exports& exports) {
  exports.add<create, 2>("createTable");
  exports.add<settings, 0>("tableSettings");
  exports.add<insert, 5>("tableInsert");
  exports.add<find, 3>("tableFind");
  exports.add<remove, 2>("tableRemove");
  exports.add<next, 1>("tableNext");
  exports.add<item, 1>("tableItem");
  exports.add<bucketsFor, 1>("tableBucketsFor");
}

}  // namespace cuckoo::binding
