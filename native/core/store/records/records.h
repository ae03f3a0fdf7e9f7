// The entries of a store, in insertion order.
#pragma once

#include "core/store/records/blobs.h"
#include "core/store/records/log.h"

namespace cuckoo {

// Every Ref that this class returns is that of a Short or Wide record: callers never see a stub or
// a blob. A call that throws has changed nothing.
class Records {
 public:
  explicit Records(const Settings& settings);
  // For an empty object. Its sequence numbers go on from the other's, so that open iterators can go
  // on.
  void continueFrom(const Records& other);

  [[nodiscard]] size_t bytes() const { return chunks_.bytes() + sum(&Log::spare) + blobs_.bytes(); }
  [[nodiscard]] Record at(Ref ref) const { return chunks_.at(ref); }
  Block& offeredChunk() { return chunks_.offered(); }
  // For changing its meta or its tag.
  CUCKOO_INLINE Record edit(Ref ref) { return chunks_.edit(ref); }

  [[nodiscard]] CUCKOO_INLINE Entry entry(Record record) const {
    return record.entry([this](uint32_t blob) { return blobs_[blob].data(); });
  }

  [[nodiscard]] CUCKOO_INLINE bool holdsKey(Record record, const Field& key) const {
    // The tag has matched, so most likely this is the key's record and all of it is about to be
    // read. Its cache lines would otherwise be fetched one after another.
    prefetch(record.start(), reach_ / 2);
    prefetch(record.start(), reach_);
    if (!record.isShortWith(key, metaSize_)) return holdsKeyInAnyForm(record, key.kind, key.bytes);
    return sameBytes(record.shortEntryWith(key, metaSize_).key.bytes.data, key.bytes.data,
                     key.bytes.size);
  }

  // The value of a record that holds this key.
  [[nodiscard]] CUCKOO_INLINE Field valueOf(Record record, const Field& key) const {
    return (record.isShortWith(key, metaSize_) ? record.shortEntryWith(key, metaSize_)
                                               : entry(record))
        .value;
  }

  // How far past its start a record is likely to reach.
  [[nodiscard]] uint32_t reach() const { return reach_; }

  // As Log::walk, over the entries of a queue.
  template <class Visit>
  CUCKOO_INLINE void walk(unsigned queue, Cursor& cursor, Visit visit) const {
    if (queue >= logs_.size()) return;
    logs_[queue].walk(chunks_, cursor, [&](Ref ref, Record record, Sequence sequence) {
      if (record.form() == Record::Form::Stub) {
        if (ref == obsoleteStub_) return true;
        ref = record.stubTarget();
        record = at(ref);
      }
      return visit(ref, record, sequence);
    });
  }

  // The next entry of a queue, or kNoRef.
  CUCKOO_INLINE Ref next(unsigned queue, Cursor& cursor) const {
    Ref found = kNoRef;
    walk(queue, cursor, [&](Ref ref, Record /*record*/, Sequence /*sequence*/) {
      found = ref;
      return false;
    });
    return found;
  }

  // The entry's position in its queue.
  [[nodiscard]] Sequence sequenceOf(Ref ref) const {
    const Ref inQueue = logOf(ref) == kOverflowLog ? at(ref).stamp() : ref;
    return chunks_[ChunkTable::idOf(inQueue)].base + at(inQueue).stamp();
  }

  // Says whether most entries will be requeued again and again, as under LRU. All but the smallest
  // then go to the overflow log from the start, and stay there while only their stubs move.
  void expectRequeues(bool expected) { stubFrom_ = expected ? kWorthAStub : UINT32_MAX; }

  CUCKOO_INLINE Ref append(unsigned queue, const Entry& entry, Tag tag) {
    if (needsBlob(entry)) return appendWithBlob(queue, entry, tag);
    const uint32_t size = Record::sizeFor(entry, false);
    const Ref ref = claim(queue, size);
    reach_ = static_cast<uint8_t>(std::min(size - 1, kMostPrefetched));
    metaSize_ = static_cast<uint8_t>(entry.meta.size);
    at(ref).write(entry, tag, Record::kNoBlob);
    return ref;
  }

  // Writes a value over `old`, which is the value of this short record, and has its kind and size.
  CUCKOO_INLINE void overwrite(Ref ref, const Field& old, const Field& value) {
    const auto offset = static_cast<uint32_t>(old.bytes.data - at(ref).start());
    const auto end = static_cast<uint32_t>(offset + value.bytes.size);
    copyBytes(chunks_.edit(ref, end).start() + offset, value.bytes);
  }
  // Keeps the entry's place in its queue, and returns its ref, which may be a new one.
  Ref replace(Ref ref, const Entry& entry, Tag tag);
  // Moves the entry to the back of a queue, and returns its new ref.
  Ref requeue(Ref ref, unsigned queue);
  void erase(Ref ref) noexcept;
  // For a map or set. Allocates ahead, and returns how many bytes, up to `bytes`, can now be
  // written in `records` records without allocating. They may be appended or replace others. That
  // holds until compaction next runs.
  uint32_t makeRoom(uint32_t records, uint32_t bytes);
  void clear() noexcept;

  // While it is paused, compactionIsDue is false and the work piles up.
  void pauseCompaction(bool paused) noexcept { paused_ = paused; }
  [[nodiscard]] bool compactionIsDue() const { return !paused_ && sum(&Log::compactionIsDue) != 0; }
  [[nodiscard]] uint64_t live() const { return sum(&Log::live); }
  [[nodiscard]] uint64_t dead() const { return sum(&Log::dead); }
  // Reacts to `excess` dead bytes too many, by making more compaction due in the log that has the
  // most.
  void speedUpCompaction(uint64_t excess) noexcept;
  [[nodiscard]] bool prefersSmallChunks() const { return chunks_.prefersSmall(); }
  void preferSmallChunks(bool preferred) noexcept { chunks_.preferSmall(preferred); }
  void scheduleFullPass();
  // Does the compaction that is due, on at most `room` records. Lists the entries that moved, for
  // the caller to apply to the index in that order, and returns how many.
  size_t compact(Move* moves, size_t room) noexcept;

 private:
  friend class FrozenRecords;

  // Two cache lines. Past that, the processor sees the pattern and prefetches by itself.
  static constexpr uint32_t kMostPrefetched = 128;
  // The smallest record that gets a stub under LRU. Beside a shorter one, the stub would take too
  // much of the memory that the entry is charged.
  static constexpr uint32_t kWorthAStub = 64;

  template <class Figure>
  [[nodiscard]] CUCKOO_INLINE uint64_t sum(Figure (Log::*figure)() const) const {
    const uint64_t first = (logs_[0].*figure)();
    return logs_.size() == 1 ? first : first + (logs_[1].*figure)() + (logs_[2].*figure)();
  }

  CUCKOO_INLINE Log& logToAppendTo(unsigned log) {
    if (log >= logs_.size()) addOtherLogs();
    return logs_[log];
  }
  void addOtherLogs();

  // Claims room for a record at the back of a log, or in the overflow log behind a stub.
  CUCKOO_INLINE Ref claim(unsigned log, uint32_t size) {
    if (size < stubFrom_ || log == kOverflowLog) return logToAppendTo(log).append(chunks_, size);
    return claimWithStub(log, size);
  }
  Ref claimWithStub(unsigned queue, uint32_t size);
  void link(Ref stub, Ref ref) noexcept;
  size_t relink(unsigned log, Move* moves, size_t count) noexcept;
  void releaseObsoleteStub() noexcept;

  [[nodiscard]] bool holdsKeyInAnyForm(Record record, Kind kind, Bytes bytes) const;
  [[nodiscard]] bool needsBlob(const Entry& entry) const {
    return entry.key.bytes.size + entry.value.bytes.size > inlineLimit_;
  }
  [[nodiscard]] unsigned logOf(Ref ref) const { return chunks_[ChunkTable::idOf(ref)].log; }

  void dropBlob(uint32_t blob) noexcept;
  Ref appendWithBlob(unsigned log, const Entry& entry, Tag tag);
  void releaseAfter(Ref ref, uint32_t kept, uint32_t size) noexcept;
  void releaseWithStub(Ref ref) noexcept;

  ChunkTable chunks_;
  // The first log alone, which is all that many maps ever need, or else all three.
  SmallVector<Log, 1> logs_;
  Blobs blobs_;
  uint32_t inlineLimit_;
  uint32_t stubFrom_ = UINT32_MAX;
  // The stub that the last requeue has replaced. It is marked dead one call later, since doing so
  // at once would wait for a cache miss.
  Ref obsoleteStub_ = kNoRef;
  // The offset of the newest record's last byte, and its meta size, as guesses at those of other
  // records. With them a lookup prefetches no more than it needs, and need not wait for a header to
  // find the key.
  uint8_t reach_ = 0;
  uint8_t metaSize_ = 0;
  bool paused_ = false;
};

}  // namespace cuckoo
