#include "core/snapshot/frozen_records.h"

namespace cuckoo {

FrozenRecords::FrozenRecords(const Records& records, FrozenBlock::Group& group)
    : chunks_(records.chunks_.limit()),
      blobs_(records.blobs_.limit()),
      obsoleteStub_(records.obsoleteStub_),
      largestPayload_(records.inlineLimit_) {
  for (size_t queue = 0; queue < std::min(queues_.size(), records.logs_.size()); ++queue)
    queues_[queue] = records.logs_[queue].order();
  for (uint32_t id = 0; id < chunks_.size(); ++id) {
    const Chunk& chunk = records.chunks_[id];
    if (chunk.live == 0) continue;
    chunks_[id] = {std::make_unique<FrozenBlock>(chunk.block, group), chunk.base, chunk.begin,
                   chunk.end, chunk.live};
  }
  for (uint32_t id = 0; id < blobs_.size(); ++id) {
    blobs_[id] = std::make_unique<FrozenBlock>(records.blobs_[id], group);
    largestPayload_ = std::max(largestPayload_, blobs_[id]->size());
  }
  if (obsoleteStub_ != kNoRef) finish(obsoleteStub_, Record::kStubSize);
}

// The old bytes of a whole live record, or of just the header of a dead one.
CUCKOO_INLINE Record FrozenRecords::at(Ref ref) {
  const FrozenBlock& block = *chunks_[ChunkTable::idOf(ref)].block;
  const uint32_t offset = ChunkTable::offsetOf(ref);
  const auto first = [&](size_t size) {
    // NOLINTNEXTLINE(*-const-cast): nothing writes through it
    return Record(const_cast<uint8_t*>(block.view(offset, size, scratch_)));
  };
  const Record head = first(std::min<size_t>(Record::kLongestHead, block.size() - offset));
  return head.form() == Record::Form::Dead ? head : first(head.size());
}

bool FrozenRecords::next(Position& position, Item& item) {
  while (position.queue < kQueues) {
    if (position.chunk == queues_[position.queue].size()) {
      position = {position.queue + 1};
      continue;
    }
    const uint32_t id = queues_[position.queue][position.chunk];
    const FrozenChunk& chunk = chunks_[id];
    const uint32_t offset = std::max(position.offset, chunk.begin);
    if (!chunk.block || offset >= chunk.end) {
      position = {position.queue, position.chunk + 1};
      continue;
    }
    constexpr size_t kAhead = 2048;
    prefetch(chunk.block->liveData(), offset + kAhead);
    item.ref = item.inQueue = ChunkTable::ref(id, offset);
    item.record = at(item.ref);
    position.offset = offset + item.record.size();
    if (item.record.form() == Record::Form::Dead || item.ref == obsoleteStub_) continue;
    item.sequence = chunk.base + item.record.stamp();
    if (item.record.form() == Record::Form::Stub) {
      item.ref = item.record.stubTarget();
      item.record = at(item.ref);
    }
    // A blob never changes.
    item.entry = item.record.entry([this](uint32_t blob) { return blobs_[blob]->liveData(); });
    return true;
  }
  return false;
}

void FrozenRecords::finish(Ref ref, uint32_t size) noexcept {
  FrozenChunk& chunk = chunks_[ChunkTable::idOf(ref)];
  chunk.unread -= size;
  if (chunk.unread == 0) chunk.block.reset();
}

void FrozenRecords::finish(const Item& item) noexcept {
  const uint32_t blob = item.record.blob();
  if (blob != Record::kNoBlob) blobs_[blob].reset();
  finish(item.ref, item.record.size());
  if (item.inQueue != item.ref) finish(item.inQueue, Record::kStubSize);
}

}  // namespace cuckoo
