#include "core/batch/write_buffer.h"

namespace cuckoo {

bool WriteBuffer::tryToBuffer(Store& store, const Key& key, const Field& value) noexcept {
  // Copying a long entry twice would cost what waiting saves.
  constexpr size_t kLongest = kMostWaiting.bytes / 4;
  if (key.field.bytes.size + value.bytes.size > kLongest) {
    if (waiting_) applyWaiting(store);
    return false;
  }
  const uint32_t recordSize = Record::sizeFor({key.field, value, {}}, false);
  const auto fits = [&] {
    return waiting_->room.entries != 0 && waiting_->room.bytes >= recordSize &&
           store.index().takesWithoutGrowing(key.tag, size() + 1);
  };
  if (!(waiting_ && fits()) && !(makeRoom(store) && fits())) {
    // The caller now does this set directly, which uses up room that was counted on.
    if (waiting_) waiting_->room = {};
    return false;
  }

  Waiting& waiting = *waiting_;
  const auto keep = [&](const Field& field) {
    uint8_t* copy = waiting.bytes.data() + waiting.used;
    copyBytes(copy, field.bytes);
    waiting.used += field.bytes.size;
    return Field{field.kind, {copy, field.bytes.size}};
  };
  waiting.values.put(waiting.keys.size(), keep(value));
  waiting.keys.add({keep(key.field), key.tag});
  waiting.room.entries -= 1;
  waiting.room.bytes -= recordSize;
  return true;
}

// Does the sets that wait, and readies the store for more.
bool WriteBuffer::makeRoom(Store& store) noexcept {
  try {
    if (!waiting_) waiting_ = std::make_unique<Waiting>(store);
    applyWaiting(store);
    waiting_->room = store.makeRoom(kMostWaiting);
    return true;
  } catch (...) {
    flush(store);
    return false;
  }
}

void WriteBuffer::applyWaiting(Store& store) noexcept {
  Batch<Store>& keys = waiting_->keys;
  keys.prefetch();
  const Store::CompactionPause pause(store, keys.size());
  for (size_t i = 0; i < keys.size(); ++i)
    store.setInRoom(keys.find(i), {keys.field(i), waiting_->values[i], {}});
  keys.clear();
  waiting_->used = 0;
  waiting_->room = {};
}

void WriteBuffer::endRun(Store& store) noexcept {
  applyWaiting(store);
  waiting_.reset();
}

}  // namespace cuckoo
