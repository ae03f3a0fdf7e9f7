// Building, opening and checking a read-only table. It is read by the calls that read a map.
#include "binding/call.h"
#include "core/readonly/builder.h"

namespace cuckoo::binding {
namespace {

napi_value replaceWith(const Call& call, Instance& instance, readonly::Table table) {
  instance.replace(std::move(table));
  call.countMemory(instance);
  return nullptr;
}

napi_value build(const Call& call) {
  const Store& entries = Call::as<Store>(call.instance(Register::Source));
  const readonly::BuildOptions options{call.word(0), call.whole<uint8_t>(1),
                                       call.whole<uint8_t>(2)};
  return replaceWith(call, call.instance(), readonly::build(entries, options));
}

napi_value open(const Call& call) {
  const CollectionKind kind = call.kind(1);
  expect(isReadonly(kind), "Only a read-only table can be opened");
  return replaceWith(call, call.instance(), readonly::Table::open(call.path(0), kind));
}

napi_value verify(const Call& call) {
  Call::as<readonly::Table>(call.instance()).verify();
  return nullptr;
}

}  // namespace

void addReadonlyCalls(const Exports& exports) {
  exports.add<build, 3>("readonlyBuild");
  exports.add<open, 2>("readonlyOpen");
  exports.add<verify, 0>("readonlyVerify");
}

}  // namespace cuckoo::binding
