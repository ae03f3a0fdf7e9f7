// One call from JavaScript: its arguments, its channel and its collection.
#pragma once

#include "binding/channel.h"
#include "binding/registry.h"
#include "binding/reports.h"
#include "binding/values.h"
#include "core/snapshot/temporary_files.h"

namespace cuckoo::binding {

// One for each time that the addon is loaded.
struct State {
  explicit State(napi_env env) : env(env), registry(Registry::join()) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { Registry::leave(env); }

  // A weak reference to the owner of the collection that the call is about, or null.
  [[nodiscard]] napi_ref owner() const {
    const Instance* instance = registry.find(channel->registers[Register::Handle]);
    return instance != nullptr && instance->env == env ? instance->owner : nullptr;
  }

  napi_env env;
  Registry& registry;
  Channel* channel = nullptr;
  Napi::Reference<Napi::Value> channelBuffer;  // keeps `channel` alive
  Reports reports;
  snapshot::TemporaryFiles temporaryFiles;
  Bytes unread;  // the last call's result, if it waits for copyResult
};

struct Call {
  Call(napi_env env, State& state, const napi_value* args)
      : env(env), state(state), args(args), channel(*state.channel) {}

  napi_env env;
  State& state;
  const napi_value* args;
  Channel& channel;

  // The collection whose handle is in that register. Every call gets its collection here, so this
  // is the one place where buffered sets are flushed.
  [[nodiscard]] CUCKOO_INLINE Instance& instance(Register handle = Register::Handle) const {
    Instance& instance = unflushedInstance(handle);
    if (!instance.writeBuffer.idle()) instance.writeBuffer.flush(as<Store>(instance));
    return instance;
  }

  // As `instance`, for the one call that adds to the write buffer.
  [[nodiscard]] CUCKOO_INLINE Instance& unflushedInstance(Register handle) const {
    Instance* instance = state.registry.find(channel.registers[handle]);
    expect(instance != nullptr, "No such collection");
    return *instance;
  }

  CUCKOO_INLINE static Collection& collectionOf(Instance& instance) {
    auto* collection = instance.find<Collection>();
    expect(collection != nullptr, "The handle is not a collection's");
    return *collection;
  }

  // The pointer to a shared cache, or to work in progress, which is not null.
  template <class Pointer>
  CUCKOO_INLINE static Pointer& held(Instance& instance) {
    auto* pointer = instance.find<Pointer>();
    expect(pointer != nullptr && *pointer, "The handle is of another kind, or its work has ended");
    return *pointer;
  }

  template <class T>
  CUCKOO_INLINE static T& as(Instance& instance) {
    T* contents = collectionOf(instance).as<T>();
    expect(contents != nullptr, "The collection is of another kind");
    return *contents;
  }

  // The store of a map, a set or a cache.
  static Store& anyStore(Instance& instance) {
    Store* store = storeOf(collectionOf(instance));
    expect(store != nullptr, "The collection is of another kind");
    return *store;
  }

  // Calls `reader` with the Store of a map or set, or with the table of a read-only one.
  template <class Reader>
  CUCKOO_INLINE static auto read(Instance& instance, Reader reader) {
    if (const auto* table = collectionOf(instance).as<readonly::Table>())
      return table->image().read([&] { return reader(*table); });
    return reader(std::as_const(as<Store>(instance)));
  }

  Argument operator[](size_t i) const { return {env, args[i]}; }

  [[nodiscard]] unsigned queue(size_t i) const {
    const auto queue = (*this)[i].whole();
    expect(queue < kQueues, "No such queue");
    return queue;
  }

  [[nodiscard]] CUCKOO_INLINE double now() const { return channel.inputs[Input::Now]; }
  [[nodiscard]] CUCKOO_INLINE bool isSet(Register which) const {
    return channel.registers[which] != 0;
  }

  // A table's data, which its owner may have detached or shrunk since the last call.
  [[nodiscard]] uint8_t* tableData(size_t i, const FixedTable& table) const {
    const Buffer data = (*this)[i].buffer();
    expect(data.size >= table.settings().dataSize(), "The table's data was detached or shrunk");
    return data.data;
  }

  [[nodiscard]] CUCKOO_INLINE napi_value makeFlag(bool value) const {
    napi_value result = nullptr;
    check(napi_get_boolean(env, value, &result));
    return result;
  }

  template <class T>
  [[nodiscard]] napi_value makeNumber(T value) const {
    napi_value result = nullptr;
    check(napi_create_double(env, static_cast<double>(value), &result));
    return result;
  }

  [[nodiscard]] napi_value makeWord(uint64_t value) const { return Napi::BigInt::New(env, value); }

  // Registers one of the kinds of Instance::Contents under the owner in the first argument, and
  // returns its handle.
  template <class T, class Source>
  [[nodiscard]] int32_t create(Source&& source) const {
    expect(Napi::Value(env, args[0]).IsObject(), "Expected an owner");
    return state.registry.add(
        env, args[0],
        std::make_unique<Instance>(std::in_place_type<T>, std::forward<Source>(source)));
  }

  // As `create`, for the pointer that `held` will give.
  template <class Pointer>
  [[nodiscard]] napi_value hold(Pointer pointer) const {
    return makeNumber(create<Pointer>(std::move(pointer)));
  }

  // Tells the registry the instance's new size. Call it last in anything that may have changed
  // that, since it can free other collections.
  void countMemory(Instance& instance) const {
    state.registry.countMemory(instance, instance.bytes());
  }
};

using Function = napi_value (*)(const Call&);

// In results.cpp. It is declared here because `callback` must know it.
napi_value copyResult(const Call& call);

// Wraps a function as a plain Node-API callback. Napi::ObjectWrap and Napi::CallbackInfo would
// triple the cost of each call.
template <Function Body, size_t ArgCount>
napi_value callback(napi_env env, napi_callback_info info) {
  std::array<napi_value, ArgCount> args;
  size_t count = ArgCount;
  void* data = nullptr;
  try {
    check(napi_get_cb_info(env, info, &count, args.data(), nullptr, &data));
    auto& state = *static_cast<State*>(data);
    // A result can be copied out only by the very next call, since any other may free its bytes.
    if (Body != copyResult) state.unread.size = 0;
    return Body({env, state, args.data()});
  } catch (...) {
    throwToJavaScript(env, data != nullptr ? static_cast<State*>(data)->owner() : nullptr);
    return nullptr;
  }
}

struct Exports {
  napi_env env;
  napi_value object;
  State* state;

  template <Function Body, size_t ArgCount>
  void add(const char* name) const {
    napi_value function = nullptr;
    check(napi_create_function(env, name, NAPI_AUTO_LENGTH, callback<Body, ArgCount>, state,
                               &function));
    check(napi_set_named_property(env, object, name, function));
  }
};

void addLifecycleCalls(const Exports& exports);
void addDescribingCalls(const Exports& exports);
void addStoreCalls(const Exports& exports);
void addBatchCalls(const Exports& exports);
void addScanCalls(const Exports& exports);
void addCacheCalls(const Exports& exports);
void addSharedCalls(const Exports& exports);
void addReportCalls(const Exports& exports);
void addTableCalls(const Exports& exports);
void addReadonlyCalls(const Exports& exports);
void addSnapshotCalls(const Exports& exports);
void addFnvCalls(const Exports& exports);

}  // namespace cuckoo::binding
