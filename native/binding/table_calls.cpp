// Operations on a fixed table.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

FixedTable& tableOf(const Call& call) { return Call::as<FixedTable>(call.instance()); }

TableItem itemOf(const Call& call) { return {call.word(0), call.whole(1), call.whole(2)}; }

// The first argument, as a slot that holds an item.
uint32_t usedSlot(const Call& call, const FixedTable& table) {
  const auto slot = call.whole(0);
  expect(slot < table.settings().slots() && table.at(slot), "No such item");
  return slot;
}

void putBuckets(const Call& call, uint32_t first, uint32_t second) {
  call.channel.setFigure(Figure::FirstBucket, first);
  call.channel.setFigure(Figure::SecondBucket, second);
}

std::u16string readName(napi_env env, napi_value value) {
  size_t length = 0;
  check(napi_get_value_string_utf16(env, value, nullptr, 0, &length));
  std::u16string name(length, 0);
  check(napi_get_value_string_utf16(env, value, name.data(), length + 1, &length));
  return name;
}

napi_value create(const Call& call) {
  const TableSettings settings{call.whole(1), call.whole(2), call.whole(3),
                               call.whole(4), call.word(5),  readName(call.env, call.args[6])};
  expect(settings.valid(), "A table option is out of range");
  return call.makeNumber(
      call.create<Collection>(FixedTable(settings, EvictionState(settings.seed))));
}

napi_value name(const Call& call) {
  const std::u16string& name = tableOf(call).settings().name;
  napi_value string = nullptr;
  check(napi_create_string_utf16(call.env, name.c_str(), name.size(), &string));
  return string;
}

napi_value insert(const Call& call) {
  FixedTable& table = tableOf(call);
  const TableItem item = itemOf(call);
  const Buffer bytes = call.buffer(3);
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
  for (auto slot = call.whole(0); slot < table.settings().slots(); ++slot) {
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
  const auto [first, second] = tableOf(call).bucketsFor(call.word(0));
  putBuckets(call, first, second);
  return nullptr;
}

}  // namespace

void addTableCalls(const Exports& exports) {
  exports.add<create, 7>("createTable");
  exports.add<name, 0>("tableName");
  exports.add<insert, 5>("tableInsert");
  exports.add<find, 3>("tableFind");
  exports.add<remove, 2>("tableRemove");
  exports.add<next, 1>("tableNext");
  exports.add<item, 1>("tableItem");
  exports.add<bucketsFor, 1>("tableBucketsFor");
}

}  // namespace cuckoo::binding
