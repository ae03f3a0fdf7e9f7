// Records in the order they were appended, with their dead space reclaimed a little at a time.
#pragma once

#include <vector>

#include "core/store/records/chunk.h"

namespace cuckoo {

// A map or set keeps its entries in queue 0. A cache has two queues.
constexpr unsigned kQueues = 2;
// A third log holds entries that do not lie in their queue, such as those that outgrew their
// record. It has no order: a stub in the queue keeps each one's place.
constexpr unsigned kOverflowLog = kQueues;

// A position in one log. Only `sequence` has meaning. The rest remembers where that was, and saves
// a search for as long as `epoch` matches the log's.
struct Cursor {
  Sequence sequence = 0;  // the next record is the first live one at or after this
  uint64_t epoch = 0;
  uint32_t position = 0;
  uint32_t offset = 0;

  void moveTo(Sequence target) {
    // Stepping over this many records costs about as much as a search.
    constexpr Sequence kNear = 64;
    if (target < sequence || target > sequence + kNear) epoch = 0;
    sequence = target;
  }
};

struct Move {
  Ref from = kNoRef;
  Ref to = kNoRef;
};

// Compaction is a pass from front to back that copies each live record to the end of the chunk
// before its own, and frees the chunks that this empties. It is spread over later calls: each
// append and release during a pass adds to the bytes that are due to be moved, in proportion to its
// size.
class Log {
 public:
  // A map's log starts a pass when it needs another chunk and a third of it is dead, which costs
  // two moves for each deletion. A cache's logs start theirs when Store::limitDeadSpace says so.
  Log(bool ofCache, unsigned chunkBits)
      : ofCache_(ofCache), chunkBits_(static_cast<uint8_t>(chunkBits)) {}

  // A new log of the same store.
  [[nodiscard]] Log sibling(uint8_t id) const;
  // This log without its chunks. Sequence numbers go on, for open iterators.
  [[nodiscard]] Log emptied() const;

  // In bytes.
  [[nodiscard]] uint64_t live() const { return live_; }
  [[nodiscard]] uint64_t dead() const { return dead_; }
  [[nodiscard]] size_t spare() const { return spare_.size(); }

  [[nodiscard]] std::vector<uint16_t> order() const { return {order_.begin(), order_.end()}; }

  // Claims `size` bytes, which the caller must make a record of.
  CUCKOO_INLINE Ref append(ChunkTable& chunks, uint32_t size) {
    if (order_.empty() || !chunks[order_.back()].fits(size, next_)) openTail(chunks, size);
    live_ += size;
    if (source_ != kNoPass) addWork(size);
    return ChunkTable::ref(order_.back(), chunks[order_.back()].claim(size, next_++));
  }

  // How many bytes can be appended, in up to `records` records, without a new chunk.
  [[nodiscard]] uint32_t room(const ChunkTable& chunks, uint32_t records) const {
    if (order_.empty()) return 0;
    const Chunk& tail = chunks[order_.back()];
    return tail.fits(0, next_ + records) ? static_cast<uint32_t>(tail.block.size() - tail.end) : 0;
  }
  // Starts a new last chunk, with room for a few records of this size.
  void openTail(ChunkTable& chunks, uint32_t recordSize);

  // Makes dead a whole record or the end of one.
  void release(ChunkTable& chunks, Ref ref, uint32_t size) noexcept;

  // Calls visit(ref, record, sequence) for each live record or stub from the cursor on, until it
  // returns false. Afterwards cursor.sequence is one past the last one's number.
  template <class Visit>
  CUCKOO_INLINE void walk(const ChunkTable& chunks, Cursor& cursor, Visit visit) const {
    if (order_.empty()) return;
    if (cursor.epoch != epoch_) seek(chunks, cursor);
    const Sequence first = cursor.sequence;
    for (;; ++cursor.position, cursor.offset = 0) {
      const uint32_t id = order_[cursor.position];
      const Chunk& chunk = chunks[id];
      // Copies, which the compiler need not read again after each of the visitor's writes.
      uint8_t* const start = chunk.block.data();
      const Sequence base = chunk.base;
      const uint32_t end = chunk.end;
      for (uint32_t offset = std::max(cursor.offset, chunk.begin); offset < end;) {
        const Record record(start + offset);
        const Ref ref = ChunkTable::ref(id, offset);
        offset += record.size();
        if (record.form() == Record::Form::Dead) continue;
        const Sequence sequence = base + record.stamp();
        if (sequence < first) continue;
        cursor.sequence = sequence + 1;
        cursor.offset = offset;
        if (!visit(ref, record, sequence)) return;
      }
      cursor.offset = end;
      if (cursor.position + 1 == order_.size()) return;
    }
  }

  [[nodiscard]] bool compactionIsDue() const { return bytesToMove_ >= kWorkUnit; }
  // Starts a pass if there is none, and makes at least this many bytes of it due.
  void speedUpCompaction(const ChunkTable& chunks, uint64_t bytes) noexcept;
  // Starts a pass over the whole log, and makes all of it due.
  void scheduleFullPass();
  // Moves one record. If no more is due, or memory has run out, it returns an empty Move and
  // nothing is due afterwards.
  Move compactOne(ChunkTable& chunks) noexcept;

 private:
  // Compaction waits until this many bytes are due, so that its index updates can be prefetched.
  static constexpr int64_t kWorkUnit = 2048;
  static constexpr int64_t kFullPass = INT64_MAX / 2;
  static constexpr uint32_t kNoPass = UINT32_MAX;

  // The dead space to expect is about the live bytes >> this.
  [[nodiscard]] unsigned slackShift() const { return ofCache_ ? 3 : 1; }
  [[nodiscard]] size_t chunkSizeFor(const ChunkTable& chunks, uint32_t recordSize) const;
  void open(ChunkTable& chunks, uint32_t position, uint32_t recordSize);
  void close(ChunkTable& chunks, uint32_t id) noexcept;
  void markDead(ChunkTable& chunks, Ref ref, uint32_t size) noexcept;
  void startPassIfDue(const ChunkTable& chunks, uint64_t deadAllowed) noexcept;
  // Makes more of the running pass due, for an append or release of `size` bytes. At this rate a
  // pass ends before the dead space has grown by another quarter.
  void addWork(uint32_t size) { bytesToMove_ += int64_t{size} << (slackShift() + 2); }
  [[nodiscard]] bool waitsForSave(const ChunkTable& chunks) const;
  void seek(const ChunkTable& chunks, Cursor& cursor) const;

  SmallVector<uint16_t, 4> order_;  // chunk ids; only the last may be without live records
  // The block of a cache's last closed chunk, kept for the next. A queue opens a chunk for each
  // that it closes, and the system takes longer to provide fresh pages than we take to fill them.
  Block spare_;
  Sequence next_ = 0;
  uint64_t epoch_ = 1;  // changes whenever a cursor's position or offset could mislead
  uint64_t live_ = 0;   // bytes, like the next three
  uint64_t dead_ = 0;
  uint64_t reserved_ = 0;
  int64_t bytesToMove_ = 0;
  uint32_t source_ = kNoPass;  // in order_, of the chunk that the pass is emptying
  uint8_t id_ = 0;
  bool ofCache_;
  uint8_t chunkBits_;
};

}  // namespace cuckoo
