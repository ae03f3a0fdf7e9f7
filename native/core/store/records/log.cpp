#include "core/store/records/log.h"

#include <new>

namespace cuckoo {
namespace {

// Room for a handful of small entries, which is all that most small maps ever hold.
constexpr size_t kFirstChunk = 64;
// Each chunk takes about a hundred bytes to keep track of.
constexpr size_t kMinChunk = 256;
// Less dead space than this is not worth a pass.
constexpr uint64_t kMinDead = 512;
// A log keeps a spare block only if that is at most 1/16 of its live bytes.
constexpr uint64_t kSpareShare = 16;
// Appends leave these chunk ids to compaction, so that a full store can still be reclaimed.
constexpr uint32_t kSpareChunks = 8;

// Whether chunks of `reserved` bytes are far too large for what is left in them, as after nearly
// everything was deleted from the front.
bool oversized(uint64_t reserved, uint64_t live) { return reserved > 16 * live + 16 * kMinChunk; }

bool nearLimit(const ChunkTable& chunks) { return chunks.count() > ChunkTable::kMaxChunks / 8 * 7; }

}  // namespace

Log Log::sibling(uint8_t id) const {
  Log log(ofCache_, chunkBits_);
  log.id_ = id;
  return log;
}

Log Log::emptied() const {
  Log empty = sibling(id_);
  empty.next_ = next_;
  empty.epoch_ = epoch_ + 1;
  return empty;
}

// A chunk's size is in proportion to the log, so that the unused end of the last one is a small
// part of the dead space to expect.
size_t Log::chunkSizeFor(const ChunkTable& chunks, uint32_t recordSize) const {
  const uint64_t wanted =
      std::max(live_ >> (slackShift() + (chunks.prefersSmall() ? 4 : 2)), uint64_t{recordSize} * 4);
  size_t size = next_ == 0 ? kFirstChunk : kMinChunk;
  while (size < wanted && size < size_t{1} << chunkBits_) size *= 2;
  return size;
}

void Log::open(ChunkTable& chunks, uint32_t position, uint32_t recordSize) {
  order_.reserve(order_.size() + 1);
  const uint32_t id = chunks.open(chunkSizeFor(chunks, recordSize), id_, std::move(spare_));
  order_.insert(position, static_cast<uint16_t>(id));
  reserved_ += chunks[id].block.size();
}

void Log::openTail(ChunkTable& chunks, uint32_t recordSize) {
  if (chunks.count() >= ChunkTable::kMaxChunks - kSpareChunks) {
    throw LimitError("The collection is full: its records fill the 16 GiB that it can address");
  }
  const auto position = static_cast<uint32_t>(order_.size());
  open(chunks, position, recordSize);
  if (position > 0 && chunks[order_[position - 1]].live == 0) close(chunks, order_[position - 1]);
  if (!ofCache_) startPassIfDue(chunks, live_ >> slackShift());
}

void Log::close(ChunkTable& chunks, uint32_t id) noexcept {
  const auto position =
      static_cast<size_t>(std::find(order_.begin(), order_.end(), id) - order_.begin());
  if (source_ != kNoPass && position < source_) --source_;
  order_.erase(position);
  if (source_ >= order_.size()) source_ = kNoPass;
  reserved_ -= chunks[id].block.size();
  spare_ = chunks.close(id);
  if (!ofCache_ || spare_.frozen() || spare_.size() > live_ / kSpareShare) spare_ = {};
  ++epoch_;
}

// Marks the bytes dead and keeps `begin` on a live record, so that the front is found at once.
void Log::markDead(ChunkTable& chunks, Ref ref, uint32_t size) noexcept {
  Chunk& chunk = chunks[ChunkTable::idOf(ref)];
  chunks.edit(ref, 4).makeDead(size);
  dead_ -= chunk.dead();
  chunk.live -= size;
  live_ -= size;
  if (chunk.live == 0) {
    chunk.begin = chunk.end;
  } else if (ChunkTable::offsetOf(ref) == chunk.begin) {
    while (chunk.at(chunk.begin).form() == Record::Form::Dead) {
      chunk.begin += chunk.at(chunk.begin).size();
    }
  }
  dead_ += chunk.dead();
}

void Log::release(ChunkTable& chunks, Ref ref, uint32_t size) noexcept {
  markDead(chunks, ref, size);
  const uint32_t id = ChunkTable::idOf(ref);
  Chunk& chunk = chunks[id];
  if (chunk.live == 0) {
    // The last chunk stays, or adding and deleting one key would map and unmap it every time.
    if (id == order_.back() && chunk.block.size() <= 2 * chunkSizeFor(chunks, size) &&
        !chunk.block.frozen()) {
      chunk.begin = chunk.end = 0;
      chunk.marks.clear();
      ++epoch_;
    } else {
      close(chunks, id);
    }
  }
  if (source_ != kNoPass) addWork(size);
  // A log that only shrinks takes no more memory by waiting, and saves most of the moves.
  // Near the limit on chunks it cannot wait, or the next append would be refused.
  startPassIfDue(chunks, nearLimit(chunks) ? live_ >> slackShift() : 2 * live_);
}

void Log::startPassIfDue(const ChunkTable& chunks, uint64_t deadAllowed) noexcept {
  if (source_ != kNoPass) return;
  if (dead_ <= deadAllowed + kMinDead && !oversized(reserved_, live_)) return;
  // Chunks at the front with little to gain stay as they are.
  const auto first = std::find_if(order_.begin(), order_.end(), [&](uint32_t id) {
    const Chunk& chunk = chunks[id];
    return chunk.dead() > chunk.live >> (slackShift() + 1) ||
           2 * live_ * chunk.dead() > dead_ * chunk.live ||
           (chunk.live != 0 && oversized(chunk.block.size(), chunk.live));
  });
  if (first == order_.end()) return;
  source_ = static_cast<uint32_t>(first - order_.begin());
  bytesToMove_ = kWorkUnit;
}

void Log::speedUpCompaction(const ChunkTable& chunks, uint64_t bytes) noexcept {
  startPassIfDue(chunks, 0);
  if (source_ != kNoPass)
    bytesToMove_ = std::max({bytesToMove_, kWorkUnit, static_cast<int64_t>(bytes)});
}

void Log::scheduleFullPass() {
  if (order_.empty()) return;
  source_ = 0;
  bytesToMove_ = kFullPass;
}

// Whether to pause the pass for a save. Emptying a chunk that the save has yet to write frees
// nothing, and the copies take as much again. The pause ends once the dead space would cost as
// much.
bool Log::waitsForSave(const ChunkTable& chunks) const {
  return chunks[order_[source_]].block.frozen() && dead_ < live_ && bytesToMove_ < kFullPass / 2 &&
         !nearLimit(chunks);
}

Move Log::compactOne(ChunkTable& chunks) noexcept {
  if (source_ != kNoPass && chunks[order_[source_]].live == 0) close(chunks, order_[source_]);
  if (source_ == kNoPass || waitsForSave(chunks)) bytesToMove_ = 0;
  if (bytesToMove_ <= 0) return {};

  const uint32_t sourceId = order_[source_];
  const Ref from = ChunkTable::ref(sourceId, chunks[sourceId].begin);
  const Record record = chunks.at(from);
  const uint32_t size = record.size();
  const bool ordered = id_ != kOverflowLog;
  // The stamps of the overflow log are refs, which move with their records unchanged.
  const Sequence sequence = ordered ? chunks[sourceId].base + record.stamp() : next_;
  if (source_ == 0 || !chunks[order_[source_ - 1]].fits(size, sequence)) {
    try {
      if (chunks.count() == ChunkTable::kMaxChunks) throw std::bad_alloc();
      open(chunks, source_, size);
      ++source_;
    } catch (...) {
      bytesToMove_ = 0;
      return {};
    }
  }

  const uint32_t targetId = order_[source_ - 1];
  Chunk& target = chunks[targetId];
  const uint32_t offset = target.claim(size, sequence);
  Record copy = target.at(offset);
  const uint32_t stamp = ordered ? copy.stamp() : record.stamp();
  std::memcpy(copy.start(), record.start(), size);
  copy.setStamp(stamp);
  live_ += size;
  bytesToMove_ -= size;
  ++epoch_;
  markDead(chunks, from, size);
  if (chunks[sourceId].live == 0) close(chunks, sourceId);
  return {from, ChunkTable::ref(targetId, offset)};
}

void Log::seek(const ChunkTable& chunks, Cursor& cursor) const {
  if (cursor.sequence == 0) {
    cursor = {0, epoch_, 0, 0};
    return;
  }
  const auto holder = std::partition_point(order_.begin(), order_.end() - 1, [&](uint32_t id) {
    return chunks[id].limit <= cursor.sequence;
  });
  cursor.position = static_cast<uint32_t>(holder - order_.begin());
  cursor.offset = chunks[*holder].offsetNear(cursor.sequence);
  cursor.epoch = epoch_;
}

}  // namespace cuckoo
