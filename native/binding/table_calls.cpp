// Operations on a fixed table.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

TableItem itemOf(const Call& call) { return {call.channel.word, call.whole(0), call.whole(1)}; }

void answerBuckets(const Call& call, uint32_t first, uint32_t second) {
  call.channel.numbers[kKeyCell] = first;
  call.channel.numbers[kValueCell] = second;
}

std::u16string readName(napi_env env, napi_value value) {
  size_t length = 0;
  check(napi_get_value_string_utf16(env, value, nullptr, 0, &length));
  std::u16string name(length, 0);
  check(napi_get_value_string_utf16(env, value, name.data(), length + 1, &length));
  return name;
}

napi_value create(const Call& call) {
  const TableSettings settings{call.whole(1), call.whole(2),     call.whole(3),
                               call.whole(4), call.channel.word, readName(call.env, call.args[5])};
  expect(settings.valid(), "A table option is out of range");
  call.create(std::make_unique<Held>(FixedTable(settings, EvictionState(settings.seed))));
  return nullptr;
}

napi_value insert(const Call& call) {
  auto& table = Call::as<FixedTable>(call.held());
  const TableItem item = itemOf(call);
  const Buffer bytes = call.buffer(2);
  uint8_t* data = call.tableData(3, table);
  expect(table.inRange(item) && bytes.size == table.settings().itemSize, "The item does not fit");
  call.channel.outcome = table.insert(item, bytes.data, data) ? 1 : 0;
  return nullptr;
}

napi_value find(const Call& call) {
  const std::optional<uint32_t> slot = Call::as<FixedTable>(call.held()).find(itemOf(call));
  call.channel.outcome = slot ? static_cast<int32_t>(*slot) : -1;
  return nullptr;
}

napi_value remove(const Call& call) {
  auto& table = Call::as<FixedTable>(call.held());
  const auto slot = call.whole(0);
  expect(slot < table.settings().slots() && table.at(slot), "No such item");
  table.remove(slot, call.tableData(1, table));
  return nullptr;
}

napi_value next(const Call& call) {
  const FixedTable& table = Call::as<FixedTable>(call.held());
  call.channel.outcome = -1;
  for (auto slot = call.whole(0); slot < table.settings().slots(); ++slot) {
    const std::optional<TableItem> item = table.at(slot);
    if (!item) continue;
    call.channel.outcome = static_cast<int32_t>(slot);
    call.channel.word = item->id;
    answerBuckets(call, item->bucket1, item->bucket2);
    break;
  }
  return nullptr;
}

napi_value bucketsFor(const Call& call) {
  const auto [first, second] = Call::as<FixedTable>(call.held()).bucketsFor(call.channel.word);
  answerBuckets(call, first, second);
  return nullptr;
}

}  // namespace

void addTableCalls(const Exports& exports) {
  exports.add<create, 6>("createTable");
  exports.add<insert, 4>("tableInsert");
  exports.add<find, 2>("tableFind");
  exports.add<remove, 2>("tableRemove");
  exports.add<next, 1>("tableNext");
  exports.add<bucketsFor, 0>("tableBucketsFor");
}

}  // namespace cuckoo::binding
