// The collections of one thread, and when they are freed.
#pragma once

#include <node_api.h>

#include <memory>

#include "core/batch/write_buffer.h"
#include "core/collection.h"
#include "core/shared/attachment.h"
#include "core/snapshot/reader.h"
#include "core/snapshot/writer.h"

namespace cuckoo::binding {

// Where iteration last stopped in a queue. Iterators share them, and hold only a sequence number.
struct Cursors {
  Cursor scan;
  Cursor key;
  Cursor value;
};

struct Shared {
  explicit Shared(shared::OpenOptions options) : attachment(std::move(options)) {}

  shared::Attachment attachment;
  shared::Keys keys;  // of the last scan
};

// Work that is done in steps, on another thread. Only JavaScript's thread uses these two members.
struct Job {
  bool busy = false;
  bool failed = false;
};
struct Building;
struct Verifying;

// What most small collections never need.
struct Extras {
  std::array<Cursors, kQueues> cursors;
  // A cache always reports the ids of the objects that it lets go of. These ask for whole entries,
  // and for moves.
  bool reportsEntries = false;
  bool reportsMoves = false;
  // An instance that has one of these stands for that, and its collection is an unused empty map.
  std::unique_ptr<snapshot::Writer> writer;
  std::unique_ptr<snapshot::Reader> reader;
  std::unique_ptr<Shared> shared;
  std::shared_ptr<Building> building;
  std::shared_ptr<Verifying> verifying;
};

// What a handle in JavaScript stands for: a collection, and what the binding keeps with it.
class Instance {
 public:
  // Constructs the Collection in place, so that it need not be moved.
  template <class Contents>
  Instance(std::in_place_t /*unused*/, Contents&& contents)
      : collection(std::forward<Contents>(contents)) {}

  [[nodiscard]] size_t bytes() const {
    if (!extras_) return bytesOf(collection);
    return bytesOf(collection) + (extras_->reader ? extras_->reader->bytes() : 0) +
           (extras_->shared ? os::kMappingCountsAs : 0);
  }

  CUCKOO_INLINE Extras& extras() {
    if (!extras_) extras_ = std::make_unique<Extras>();
    return *extras_;
  }

  [[nodiscard]] bool reportsEntries() const { return extras_ && extras_->reportsEntries; }
  [[nodiscard]] bool reportsMoves() const { return extras_ && extras_->reportsMoves; }

  void replace(Collection contents) {
    collection = std::move(contents);
    extras_.reset();
  }

  Collection collection;
  WriteBuffer writeBuffer;  // of a map or set
  napi_env env = nullptr;
  napi_ref owner = nullptr;  // weak
  size_t counted = 0;        // the bytes that the registry's total has for this

 private:
  std::unique_ptr<Extras> extras_;
};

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
