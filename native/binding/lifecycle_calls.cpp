// Making, copying and freeing collections.
#include "binding/call.h"
#include "core/os/random.h"

namespace cuckoo::binding {
namespace {

napi_value createStore(const Call& call) {
  Settings settings;
  settings.kind = call[1].kind();
  settings.seed = call[2].word();
  settings.depth = call[3].whole<uint8_t>();
  settings.maxEvictions = call[4].whole();
  const double maxLoad = call[5].number();
  settings.maxLoad = maxLoad != 0 ? maxLoad : defaultMaxLoad(settings.depth);
  settings.keyCodec = static_cast<CodecId>(call[6].whole<uint8_t>());
  settings.valueCodec = static_cast<CodecId>(call[7].whole<uint8_t>());
  expect(settings.valid(), "An option is out of range");
  if (settings.kind == CollectionKind::Cache)
    return call.makeNumber(call.create<Collection>(Cache(Store(settings), {})));
  return call.makeNumber(call.create<Collection>(settings));
}

napi_value createEmpty(const Call& call) {
  return call.makeNumber(call.create<Nothing>(Nothing{}));
}

napi_value clone(const Call& call) {
  return call.makeNumber(call.create<Collection>(Call::collectionOf(call.instance())));
}

napi_value release(const Call& call) {
  Instance& instance = call.instance();
  instance.replace(Nothing{});
  call.countMemory(instance);
  return nullptr;
}

napi_value sweep(const Call& call) {
  call.state.registry.sweep(call.env);
  return call.makeNumber(call.state.registry.count());
}

napi_value fillRandom(const Call& call) {
  const Buffer target = call[0].buffer();
  expect(target.size <= os::kMostRandomBytes, "Too many random bytes");
  os::fillRandom(target.data, target.size);
  return nullptr;
}

}  // namespace

void addLifecycleCalls(const Exports& exports) {
  exports.add<createStore, 8>("createStore");
  exports.add<createEmpty, 1>("createEmpty");
  exports.add<clone, 1>("clone");
  exports.add<release, 0>("release");
  exports.add<sweep, 0>("sweep");
  exports.add<fillRandom, 1>("fillRandom");
}

}  // namespace cuckoo::binding
