// Building, opening and checking a read-only table. It is read by the calls that read a map.
#include "binding/call.h"
#include "core/readonly/builder.h"

namespace cuckoo::binding {
namespace {

napi_value become(const Call& call, Held& held, readonly::Table table) {
  held.replace(std::move(table));
  call.settle(held);
  return nullptr;
}

napi_value build(const Call& call) {
  const Store& entries = Call::as<Store>(call.held(Register::Source));
  const readonly::BuildOptions options{call.word(0), call.whole<uint8_t>(1),
                                       call.whole<uint8_t>(2)};
  return become(call, call.held(), readonly::build(entries, options));
}

napi_value open(const Call& call) {
  const CollectionKind kind = call.kind(1);
  expect(isReadonly(kind), "Only a read-only table can be opened");
  return become(call, call.held(), readonly::Table::open(call.path(0), kind));
}

napi_value verify(const Call& call) {
  Call::as<readonly::Table>(call.held()).verify();
  return nullptr;
}

}  // namespace

void addReadonlyCalls(const Exports& exports) {
  exports.add<build, 3>("readonlyBuild");
  exports.add<open, 2>("readonlyOpen");
  exports.add<verify, 0>("readonlyVerify");
}

}  // namespace cuckoo::binding
