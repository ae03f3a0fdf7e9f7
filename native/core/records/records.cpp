#include "core/records/records.h"

namespace cuckoo {
namespace {

Log makeLog(uint8_t id, const Settings& settings) {
  // A map under churn lets dead space reach half its live bytes: two moves for each deletion.
  // A cache has a budget to keep and allows an eighth; most of its records leave from the front.
  return {id, settings.kind == CollectionKind::Cache ? 3U : 1U, settings.tuning.chunkBits};
}

}  // namespace

Records::Records(const Settings& settings)
    : logs_{makeLog(0, settings), makeLog(1, settings), makeLog(kOverflowLog, settings)},
      // A record that does not fit wastes the end of a chunk: at most a sixteenth of it.
      inlineLimit_((1U << settings.tuning.chunkBits) / 16) {}

bool Records::anyHoldsKey(Record record, Kind kind, Bytes bytes) const {
  return entry(record).key == Field{kind, bytes};
}

uint32_t Records::addBlob(const Entry& entry) {
  Block block(entry.key.bytes.size + entry.value.bytes.size);
  copyBytes(copyBytes(block.data(), entry.key.bytes), entry.value.bytes);
  const uint32_t blob = blobs_.add(std::move(block));
  blobBytes_ += blobs_[blob].size();
  return blob;
}

void Records::dropBlob(uint32_t blob) noexcept {
  if (blob == Record::kNoBlob) return;
  blobBytes_ -= blobs_[blob].size();
  blobs_.remove(blob);
}

Ref Records::appendWithBlob(unsigned log, const Entry& entry, Tag tag) {
  const uint32_t blob = addBlob(entry);
  try {
    const Ref ref = logs_[log].append(chunks_, Record::sizeFor(entry, true));
    at(ref).write(entry, tag, blob);
    return ref;
  } catch (...) {
    dropBlob(blob);
    throw;
  }
}

void Records::link(Ref stub, Ref ref) noexcept {
  at(stub).makeStub(ref);
  at(ref).setStamp(stub);
}

Ref Records::claimWithStub(unsigned queue, uint32_t size) {
  const Ref ref = logs_[kOverflowLog].append(chunks_, size);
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

void Records::releaseWithStub(Ref ref) noexcept {
  if (logOf(ref) == kOverflowLog) releaseAfter(at(ref).stamp(), 0, Record::kStubSize);
  releaseAfter(ref, 0, at(ref).size());
}

Ref Records::replace(Ref ref, const Entry& entry, Tag tag) {
  Record old = at(ref);
  const uint32_t oldSize = old.size();
  const uint32_t oldBlob = old.blob();
  const uint32_t size = Record::sizeFor(entry, needsBlob(entry));
  Ref result = ref;
  if (size <= oldSize) {
    old.write(entry, tag, needsBlob(entry) ? addBlob(entry) : Record::kNoBlob);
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
    releaseAfter(oldStub, 0, Record::kStubSize);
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
  dropBlob(at(ref).blob());
  releaseWithStub(ref);
}

void Records::clear() noexcept {
  for (Log& log : logs_) log.clear();
  chunks_ = {};
  blobs_ = {};
  blobBytes_ = 0;
}

void Records::demandPass() {
  for (Log& log : logs_) log.demandPass();
}

size_t Records::compact(Move* moves, size_t room) noexcept {
  size_t count = 0;
  for (unsigned log = 0; log < logs_.size(); ++log) {
    for (; room > 0; --room) {
      const Move move = logs_[log].compactOne(chunks_);
      if (move.to == kNoRef) break;
      const Record record = at(move.to);
      if (record.form() == Record::Form::Stub) {
        at(record.stubTarget()).setStamp(move.to);
        continue;
      }
      if (log == kOverflowLog) at(record.stamp()).makeStub(move.to);
      moves[count++] = move;
    }
  }
  return count;
}

}  // namespace cuckoo
