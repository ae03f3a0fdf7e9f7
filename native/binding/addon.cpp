// The module's entry point.
#include <exception>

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
  const auto view = [&](const char* name, napi_typedarray_type type, const auto& items) {
    const auto offset = static_cast<size_t>(reinterpret_cast<const char*>(&items) -
                                            static_cast<const char*>(memory));
    napi_value array = nullptr;
    check(napi_create_typedarray(env, type, items.size(), buffer, offset, &array));
    check(napi_set_named_property(env, channel, name, array));
  };
  const Channel& shared = *state.channel;
  view("registers", napi_int32_array, shared.registers.items);
  view("inputs", napi_float64_array, shared.inputs.items);
  view("kinds", napi_int32_array, shared.kinds.items);
  view("integers", napi_int32_array, shared.integers.items);
  view("floats", napi_float64_array, shared.floats.items);
  view("starts", napi_int32_array, shared.starts.items);
  view("scans", napi_float64_array, shared.scans);
  view("sequences", napi_float64_array, shared.sequences);
  view("resultBytes", napi_uint8_array, shared.resultBytes);
  view("batchBytes", napi_uint8_array, shared.batchBytes);
  view("scanBytes", napi_uint8_array, shared.scanBytes);
  return channel;
}

void fillExports(Napi::Env env, Napi::Object object) {
  // The first exception in a thread allocates, and aborts the process if it cannot. This call makes
  // that allocation now, while there is memory.
  [[maybe_unused]] const volatile int warmUp = std::uncaught_exceptions();

  auto* state = new State(env);
  env.SetInstanceData(state);
  check(napi_set_named_property(env, object, "channel", makeChannel(env, *state)));
  // scripts/prebuilds.mts finds this text in the binaries.
  check(napi_set_named_property(env, object, "build",
                                Napi::String::New(env, "cuckoo-sources:" CUCKOO_SOURCE_HASH)));
  const Exports exports{env, object, state};
  addLifecycleCalls(exports);
  addDescribingCalls(exports);
  addStoreCalls(exports);
  addBatchCalls(exports);
  addScanCalls(exports);
  addCacheCalls(exports);
  addSharedCalls(exports);
  addReportCalls(exports);
  addTableCalls(exports);
  addReadonlyCalls(exports);
  addSnapshotCalls(exports);
  addFnvCalls(exports);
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
