// Lets a plain loop of sets overlap its cache misses, as a batch does.
#pragma once

#include <memory>

#include "core/batch/batch.h"

namespace cuckoo {

// A set returns nothing, so in a run of them each can be put off and done together with the next
// few. A set is buffered only if it is sure to succeed, and they are done in order. So after
// `flush` the store is just as if each had been done at once.
//
// Always pass the same map or set, and call `flush` before any other use of it.
class WriteBuffer {
 public:
  // If it throws, this set has changed nothing and all earlier ones are done.
  CUCKOO_INLINE void set(Store& store, const Key& key, const Field& value) {
    if (store.size() >= store.settings().tuning.writeBufferFrom) {
      if (run_ < kLongRun) ++run_;
      if (run_ == kLongRun && tryToBuffer(store, key, value)) return;
    }
    store.set(store.find(key), {key.field, value, {}});
  }

  // Whether `flush` has nothing to do.
  [[nodiscard]] bool idle() const { return run_ == 0; }
  // How many sets are waiting.
  [[nodiscard]] size_t size() const { return waiting_ ? waiting_->keys.size() : 0; }

  CUCKOO_INLINE void flush(Store& store) noexcept {
    run_ = 0;
    if (waiting_) endRun(store);
  }

 private:
  // Buffering starts after this many sets in a row. It would only slow down a program that reads
  // between every few sets.
  static constexpr uint32_t kLongRun = 8;
  // The most sets to buffer, and the most bytes in their records. Every one of them might have to
  // go to the stash, so its limit bounds their number.
  static constexpr Store::Room kMostWaiting{Index::kStashLimit, 4096};

  struct Waiting {  // NOLINT(*-member-init): only what is written is read
    explicit Waiting(const Store& store) : keys(store) {}

    Batch<Store> keys;
    Fields values;
    Store::Room room;  // what more the store is sure to take, after these
    size_t used = 0;
    std::array<uint8_t, kMostWaiting.bytes> bytes;
  };

  // Buffers the set. If it cannot, it does all that are waiting and returns false.
  bool tryToBuffer(Store& store, const Key& key, const Field& value) noexcept;
  bool makeRoom(Store& store) noexcept;
  void applyWaiting(Store& store) noexcept;
  void endRun(Store& store) noexcept;

  std::unique_ptr<Waiting> waiting_;
  uint32_t run_ = 0;  // sets since the last other use, up to kLongRun
};

}  // namespace cuckoo
