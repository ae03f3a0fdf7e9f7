// A store's records as they were at one moment, for a snapshot to read once, in order.
#pragma once

#include "core/snapshot/frozen_block.h"
#include "core/store/records/records.h"

namespace cuckoo {

class FrozenRecords {
 public:
  struct Position {
    unsigned queue = 0;
    size_t chunk = 0;  // within the queue
    uint32_t offset = 0;
  };

  // An entry, valid until `next` is called again or the store changes.
  struct Item {
    Record record;
    Entry entry;
    Ref ref = kNoRef;
    Ref inQueue = kNoRef;  // its stub's ref, or `ref` if it has no stub
    Sequence sequence = 0;
  };

  FrozenRecords(const Records& records, FrozenBlock::Group& group);

  // No entry's key and value together are larger.
  [[nodiscard]] size_t largestPayload() const { return largestPayload_; }

  // Reads the next entry, or returns false after the last. `position.queue` is then its queue.
  bool next(Position& position, Item& item);
  // Says that the item will not be read again, and lets go of each block that is now fully read.
  void finish(const Item& item) noexcept;

 private:
  struct FrozenChunk {
    std::unique_ptr<FrozenBlock> block;  // null once nothing in it is unread
    Sequence base = 0;
    uint32_t begin = 0;
    uint32_t end = 0;
    uint32_t unread = 0;  // bytes
  };

  Record at(Ref ref);
  void finish(Ref ref, uint32_t size) noexcept;

  std::vector<FrozenChunk> chunks_;
  std::array<std::vector<uint16_t>, kQueues> queues_;
  std::vector<std::unique_ptr<FrozenBlock>> blobs_;
  Ref obsoleteStub_;
  size_t largestPayload_;
  FrozenBlock::Scratch scratch_;
};

}  // namespace cuckoo
