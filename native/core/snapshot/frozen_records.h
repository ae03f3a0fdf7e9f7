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

  // It holds until the next is asked for, or the store changes.
  struct Item {
    Record record;
    Entry entry;
    Ref ref = kNoRef;
    Ref inQueue = kNoRef;  // the same, or its stub's
    Sequence sequence = 0;
  };

  FrozenRecords(const Records& records, FrozenBlock::Group& group);

  // False after the last. Otherwise `position.queue` is the item's.
  bool next(Position& position, Item& item);
  // The item will not be read again. Lets go of each block that has no other left.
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
  FrozenBlock::Scratch scratch_;
};

}  // namespace cuckoo
