// One call from JavaScript: its arguments, its channel and its collection.
#pragma once

#include <napi.h>

#include <limits>

#include "binding/channel.h"
#include "binding/errors.h"
#include "binding/registry.h"
#include "binding/reports.h"
#include "binding/temporary_files.h"

namespace cuckoo::binding {

// One for each time that the addon is loaded.
struct State {
  explicit State(napi_env env) : env(env), registry(Registry::join()) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { Registry::leave(env); }

  napi_env env;
  Registry& registry;
  Channel* channel = nullptr;
  Napi::Reference<Napi::Value> channelBuffer;  // keeps `channel` alive
  Reports reports;
  TemporaryFiles temporaryFiles;
  Bytes unread;  // the long result of the last call, for copyResult
};

struct Buffer {
  uint8_t* data = nullptr;
  size_t size = 0;
};

// The bytes of a Uint8Array, which stay valid until JavaScript next runs.
inline Buffer bufferOf(napi_env env, napi_value value) {
  expect(Napi::Value(env, value).IsTypedArray(), "Expected a Uint8Array");
  napi_typedarray_type type = napi_int8_array;
  Buffer buffer;
  void* data = nullptr;
  check(napi_get_typedarray_info(env, value, &type, &buffer.size, &data, nullptr, nullptr));
  expect(type == napi_uint8_array, "Expected a Uint8Array");
  buffer.data = static_cast<uint8_t*>(data);
  return buffer;
}

// lib/ validates and words the errors. The checks here are those that memory safety depends on.
struct Call {
  napi_env env;
  const napi_value* args;
  Channel& channel;
  Registry& registry;
  State& state;
  Bytes unread;  // what the call before this one left

  [[nodiscard]] CUCKOO_INLINE Held& held() const {
    Held* held = registry.find(channel.handle);
    expect(held != nullptr, "No such collection");
    return *held;
  }

  template <class T>
  static T& as(Held& held) {
    T* contents = std::get_if<T>(&held.collection);
    expect(contents != nullptr, "The collection is of another kind");
    return *contents;
  }

  // The store of a map, a set or a cache.
  static Store& anyStore(Held& held) {
    Store* store = storeOf(held.collection);
    expect(store != nullptr, "The collection is of another kind");
    return *store;
  }

  [[nodiscard]] double number(size_t i) const {
    const Napi::Value value(env, args[i]);
    expect(value.IsNumber(), "Expected a number");
    return value.As<Napi::Number>().DoubleValue();
  }

  template <class T = uint32_t>
  [[nodiscard]] T whole(size_t i) const {
    return toWhole<T>(number(i));
  }

  template <class T>
  static T toWhole(double number) {
    constexpr auto kMax = std::min<uint64_t>(std::numeric_limits<T>::max(), Meta::kMaxWeight);
    expect(number >= 0 && number <= static_cast<double>(kMax), "A number is out of range");
    return static_cast<T>(number);
  }

  [[nodiscard]] unsigned queue(size_t i) const {
    const auto queue = whole(i);
    expect(queue < kQueues, "No such queue");
    return queue;
  }

  [[nodiscard]] Buffer buffer(size_t i) const { return bufferOf(env, args[i]); }

  // A table's data, which its owner may have detached or shrunk since the last call.
  [[nodiscard]] uint8_t* tableData(size_t i, const FixedTable& table) const {
    const Buffer data = buffer(i);
    expect(data.size >= table.settings().dataSize(), "The table's data was detached or shrunk");
    return data.data;
  }

  // Registers a collection under the owner in the first argument.
  void create(std::unique_ptr<Held> held) const {
    expect(Napi::Value(env, args[0]).IsObject(), "Expected an owner");
    channel.outcome = registry.add(env, args[0], std::move(held));
  }
};

// A plain callback: Napi::ObjectWrap and Napi::CallbackInfo would triple the cost of a crossing.
template <napi_value (*Function)(const Call&), size_t ArgCount>
napi_value callback(napi_env env, napi_callback_info info) {
  std::array<napi_value, ArgCount> args;
  size_t count = ArgCount;
  void* data = nullptr;
  try {
    check(napi_get_cb_info(env, info, &count, args.data(), nullptr, &data));
    auto* state = static_cast<State*>(data);
    return Function({env, args.data(), *state->channel, state->registry, *state,
                     std::exchange(state->unread, {})});
  } catch (...) {
    throwToJavaScript(env);
    return nullptr;
  }
}

struct Exports {
  napi_env env;
  napi_value object;
  State* state;

  template <napi_value (*Function)(const Call&), size_t ArgCount>
  void add(const char* name) const {
    napi_value function = nullptr;
    check(napi_create_function(env, name, NAPI_AUTO_LENGTH, callback<Function, ArgCount>, state,
                               &function));
    check(napi_set_named_property(env, object, name, function));
  }
};

void addLifecycleCalls(const Exports& exports);
void addStoreCalls(const Exports& exports);
void addBatchCalls(const Exports& exports);
void addCacheCalls(const Exports& exports);
void addTableCalls(const Exports& exports);
void addSnapshotCalls(const Exports& exports);
void addFnvCalls(const Exports& exports);
void addFileCalls(const Exports& exports);

}  // namespace cuckoo::binding
