// The module's entry point.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

// The engine owns the memory, since Electron forbids external buffers.
napi_value makeChannel(napi_env env, State& state) {
  void* memory = nullptr;
  napi_value buffer = nullptr;
  check(napi_create_arraybuffer(env, sizeof(Channel), &memory, &buffer));
  state.channel = new (memory) Channel{};
  state.channelBuffer = Napi::Reference<Napi::Value>::New({env, buffer}, 1);

  napi_value channel = nullptr;
  check(napi_create_object(env, &channel));
  const auto view = [&](const char* name, napi_typedarray_type type, size_t count, size_t offset) {
    napi_value array = nullptr;
    check(napi_create_typedarray(env, type, count, buffer, offset, &array));
    check(napi_set_named_property(env, channel, name, array));
  };
  view("numbers", napi_float64_array, kCells, offsetof(Channel, numbers));
  view("sequences", napi_float64_array, kBatchLimit, offsetof(Channel, sequences));
  view("word", napi_biguint64_array, 1, offsetof(Channel, word));
  view("registers", napi_int32_array, 5, offsetof(Channel, handle));
  view("kinds", napi_int32_array, kCells, offsetof(Channel, kinds));
  view("spans", napi_uint16_array, size_t{2} * kCells, offsetof(Channel, spans));
  view("smallBytes", napi_uint8_array, kSmallBytes, offsetof(Channel, smallBytes));
  return channel;
}

void fillExports(Napi::Env env, Napi::Object object) {
  // A thread's first exception allocates, and aborts if it cannot. Have that done with now.
  [[maybe_unused]] const volatile int warmUp = std::uncaught_exceptions();

  auto* state = new State(env);
  env.SetInstanceData(state);
  check(napi_set_named_property(env, object, "channel", makeChannel(env, *state)));
  // scripts/prebuilds.mts finds this text in the binaries.
  check(napi_set_named_property(env, object, "build",
                                Napi::String::New(env, "cuckoo-sources:" CUCKOO_SOURCE_HASH)));
  const Exports exports{env, object, state};
  addLifecycleCalls(exports);
  addStoreCalls(exports);
  addBatchCalls(exports);
  addCacheCalls(exports);
  addTableCalls(exports);
  addSnapshotCalls(exports);
  addFnvCalls(exports);
  addFileCalls(exports);
}

}  // namespace
}  // namespace cuckoo::binding

static Napi::Object init(Napi::Env env, Napi::Object exports) {
  try {
    cuckoo::binding::fillExports(env, exports);
  } catch (...) {
    cuckoo::binding::throwToJavaScript(env);
  }
  return exports;
}

NODE_API_MODULE(cuckoo_collections, init)
