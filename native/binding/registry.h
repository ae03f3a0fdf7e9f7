// The collections of one thread, and when they are freed.
#pragma once

#include "binding/instance.h"

namespace cuckoo::binding {

// Finalizers wait for the event loop, so collections dropped in a synchronous loop would pile up.
// Instead each has a weak reference to its owner, and allocating sweeps up those that were cleared.
class Registry {
 public:
  // A thread can load the addon again and again, each time as a new environment. They share one
  // registry, since nothing calls an abandoned one to make it sweep.
  static Registry& join();
  // Frees the environment's collections.
  static void leave(napi_env env);

  [[nodiscard]] uint32_t count() const { return instances_.count(); }

  // Null if the handle is not in use.
  CUCKOO_INLINE Instance* find(int32_t handle) {
    const auto id = static_cast<uint32_t>(handle);
    return id < instances_.limit() ? instances_[id].get() : nullptr;
  }

  int32_t add(napi_env env, napi_value owner, std::unique_ptr<Instance> instance);

  // `bytes` is what the collection takes now. This can free other collections.
  CUCKOO_INLINE void countMemory(Instance& instance, size_t bytes) {
    if (bytes + sizeof(Instance) != instance.counted) recount(instance, bytes + sizeof(Instance));
  }

  void sweep(napi_env env);

 private:
  void recount(Instance& instance, size_t bytes);
  void report(napi_env env);
  void drop(uint32_t id);

  unsigned environments_ = 0;
  IdPool<std::unique_ptr<Instance>> instances_;
  int64_t total_ = 0;
  int64_t totalAtReport_ = 0;
  size_t grownSinceSweep_ = 0;
};

}  // namespace cuckoo::binding
