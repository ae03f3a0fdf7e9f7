#include "core/store/records/records.h"

namespace cuckoo {
namespace {

// For each dead byte beyond a cache's allowance, this many bytes are moved. The cap keeps one call
// within a fraction of a millisecond.
constexpr uint64_t kMovesPerExcess = 16;
constexpr uint64_t kMostExtraWork = uint64_t{2} << 20;

}  // namespace

Records::Records(const Settings& settings)
    // A record that does not fit wastes the end of a chunk: at most a sixteenth of it.
    : inlineLimit_((1U << settings.tuning.chunkBits) / 16) {
  logs_.push_back({settings.kind == CollectionKind::Cache, settings.tuning.chunkBits});
}

void Records::addOtherLogs() {
  logs_.reserve(kOverflowLog + 1);
  for (uint8_t id = 1; id <= kOverflowLog; ++id) logs_.push_back(logs_[0].sibling(id));
}

void Records::continueFrom(const Records& other) {
  for (unsigned log = 0; log < other.logs_.size(); ++log)
    logToAppendTo(log) = other.logs_[log].emptied();
}

uint32_t Records::makeRoom(uint32_t records, uint32_t bytes) {
  // Within this, no entry needs a blob.
  bytes = std::min(bytes, inlineLimit_);
  Log& overflow = logToAppendTo(kOverflowLog);
  if (overflow.room(chunks_, records) < bytes) overflow.openTail(chunks_, bytes);
  return std::min({bytes, logs_[0].room(chunks_, records), overflow.room(chunks_, records)});
}

bool Records::holdsKeyInAnyForm(Record record, Kind kind, Bytes bytes) const {
  return entry(record).key == Field{kind, bytes};
}

void Records::dropBlob(uint32_t blob) noexcept {
  if (blob != Record::kNoBlob) blobs_.remove(blob);
}

Ref Records::appendWithBlob(unsigned log, const Entry& entry, Tag tag) {
  const uint32_t blob = blobs_.add(entry);
  try {
    const Ref ref = logToAppendTo(log).append(chunks_, Record::sizeFor(entry, true));
    at(ref).write(entry, tag, blob);
    return ref;
  } catch (...) {
    dropBlob(blob);
    throw;
  }
}

void Records::link(Ref stub, Ref ref) noexcept {
  chunks_.edit(stub, Record::kStubSize).makeStub(ref);
  chunks_.edit(ref, Record::kStubSize).setStamp(stub);
}

Ref Records::claimWithStub(unsigned queue, uint32_t size) {
  const Ref ref = logToAppendTo(kOverflowLog).append(chunks_, size);
  try {
    link(logs_[queue].append(chunks_, Record::kStubSize), ref);
  } catch (...) {
    releaseAfter(ref, 0, size);
    throw;
  }
  return ref;
}

// Releases all but the first `kept` bytes of a record that had `size`.
void Records::releaseAfter(Ref ref, uint32_t kept, uint32_t size) noexcept {
  if (kept == size) return;
  const Ref rest = ChunkTable::ref(ChunkTable::idOf(ref), ChunkTable::offsetOf(ref) + kept);
  logs_[logOf(ref)].release(chunks_, rest, size - kept);
}

void Records::releaseObsoleteStub() noexcept {
  if (obsoleteStub_ != kNoRef)
    releaseAfter(std::exchange(obsoleteStub_, kNoRef), 0, Record::kStubSize);
}

void Records::releaseWithStub(Ref ref) noexcept {
  if (logOf(ref) == kOverflowLog) releaseAfter(at(ref).stamp(), 0, Record::kStubSize);
  releaseAfter(ref, 0, at(ref).size());
}

Ref Records::replace(Ref ref, const Entry& entry, Tag tag) {
  const Record old = at(ref);
  const uint32_t oldSize = old.size();
  const uint32_t oldBlob = old.blob();
  const uint32_t size = Record::sizeFor(entry, needsBlob(entry));
  Ref result = ref;
  if (size <= oldSize) {
    chunks_.edit(ref, size).write(entry, tag,
                                  needsBlob(entry) ? blobs_.add(entry) : Record::kNoBlob);
    releaseAfter(ref, size, oldSize);
  } else {
    result = append(kOverflowLog, entry, tag);
    const bool hasStub = logOf(ref) == kOverflowLog;
    link(hasStub ? old.stamp() : ref, result);
    releaseAfter(ref, hasStub ? 0 : Record::kStubSize, oldSize);
  }
  dropBlob(oldBlob);
  return result;
}

Ref Records::requeue(Ref ref, unsigned queue) {
  const uint32_t size = at(ref).size();
  if (size >= stubFrom_ && logOf(ref) == kOverflowLog) {
    const Ref oldStub = at(ref).stamp();
    link(logs_[queue].append(chunks_, Record::kStubSize), ref);
    releaseObsoleteStub();
    obsoleteStub_ = oldStub;
    prefetch(at(oldStub).start());
    return ref;
  }
  const Ref result = claim(queue, size);
  const uint32_t stamp = at(result).stamp();
  std::memcpy(at(result).start(), at(ref).start(), size);
  at(result).setStamp(stamp);
  releaseWithStub(ref);
  return result;
}

void Records::erase(Ref ref) noexcept {
  releaseObsoleteStub();
  dropBlob(at(ref).blob());
  releaseWithStub(ref);
}

void Records::clear() noexcept {
  for (Log& log : logs_) log = log.emptied();
  chunks_ = {};
  blobs_ = {};
  obsoleteStub_ = kNoRef;
}

void Records::scheduleFullPass() {
  for (Log& log : logs_) log.scheduleFullPass();
}

void Records::speedUpCompaction(uint64_t excess) noexcept {
  const auto byDead = [](const Log& a, const Log& b) { return a.dead() < b.dead(); };
  std::max_element(logs_.begin(), logs_.end(), byDead)
      ->speedUpCompaction(chunks_, std::min(excess * kMovesPerExcess, kMostExtraWork));
}

size_t Records::compact(Move* moves, size_t room) noexcept {
  releaseObsoleteStub();
  size_t count = 0;
  for (unsigned log = 0; log < logs_.size(); ++log) {
    const size_t first = count;
    for (; room > 0; --room, ++count) {
      moves[count] = logs_[log].compactOne(chunks_);
      if (moves[count].to == kNoRef) break;
    }
    count = first + relink(log, moves + first, count - first);
  }
  return count;
}

// A stub and its record point to each other, so when either moves the other is updated here. The
// index knows only records, so the moves of stubs are then dropped from the list. Returns how many
// are left.
size_t Records::relink(unsigned log, Move* moves, size_t count) noexcept {
  for (size_t i = 0; i < count; ++i) {
    const Record moved = at(moves[i].to);
    if (moved.form() == Record::Form::Stub) prefetch(at(moved.stubTarget()).start());
    if (log == kOverflowLog) prefetch(at(moved.stamp()).start());
  }
  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) {
    const Record moved = at(moves[i].to);
    if (moved.form() == Record::Form::Stub) {
      link(moves[i].to, moved.stubTarget());
      continue;
    }
    if (log == kOverflowLog) link(moved.stamp(), moves[i].to);
    moves[kept++] = moves[i];
  }
  return kept;
}

}  // namespace cuckoo
