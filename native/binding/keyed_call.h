// The calls that take one key. Each is written once, and compiled once for each kind of key: with
// an integer's size a constant, its hash and its comparison shrink to a few instructions.
#pragma once

#include "binding/readers.h"

namespace cuckoo::binding {

// A call about a Store, a Cache or a read-only table, with its key read. It is what each
// operation gets, as `op`.
template <class Contents>
struct KeyedCall {
  const Call& call;
  Instance& instance;
  Contents& collection;
  Key key;

  // Reads the value cell.
  CUCKOO_INLINE Field value(Scratch& scratch) const {
    return readValue({call.env, call.channel, Cell::Value, call.args[1]}, scratch);
  }

  CUCKOO_INLINE void countMemory() const {
    call.state.registry.countMemory(instance, collection.bytes());
  }
};

template <class Contents, napi_value (*Operation)(const KeyedCall<Contents>&),
          bool BuffersWrite = false>
class WithKey {
 public:
  CUCKOO_INLINE static napi_value run(const Call& call) {
    const WireKind kind = call.channel.kindOf(Cell::Key);
    if (kind == WireKind::String)
      return withScratch<readStringKey>(call.env, call.state, call.args);
    if (kind != WireKind::Integer) return withScratch<readKey>(call.env, call.state, call.args);
    Instance& instance = instanceOf(call);
    auto& collection = Call::as<Contents>(instance);
    std::array<uint8_t, 4> bytes;
    return Operation({call, instance, collection,
                      collection.hasher().key(sourceOf(call).integer(bytes.data()))});
  }

 private:
  CUCKOO_INLINE static Instance& instanceOf(const Call& call) {
    return BuffersWrite ? call.unflushedInstance(Register::Handle) : call.instance();
  }

  CUCKOO_INLINE static Source sourceOf(const Call& call) {
    return {call.env, call.channel, Cell::Key, call.args[0]};
  }

  template <Key (*Read)(const Source&, const KeyHasher&, Scratch&)>
  CUCKOO_NOINLINE static napi_value withScratch(napi_env env, State& state,
                                                const napi_value* args) {
    const Call call(env, state, args);
    Instance& instance = instanceOf(call);
    auto& collection = Call::as<Contents>(instance);
    SmallMemory memory;
    Scratch scratch(memory);
    return Operation(
        {call, instance, collection, Read(sourceOf(call), collection.hasher(), scratch)});
  }
};

}  // namespace cuckoo::binding
