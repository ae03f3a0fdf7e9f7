#include "core/snapshot/writer.h"

#include "core/snapshot/cache_state.h"
#include "core/snapshot/descriptor.h"
#include "core/wire/fields.h"
#include "core/wire/preamble.h"

namespace cuckoo::snapshot {
namespace {

// An entry's two first bytes, two lengths and meta take no more than this.
constexpr size_t kMostEntryOverhead = 64;

// Each entry has a byte that says which slot it is in. That takes the key's hash, and then a cache
// miss on its buckets. So the bytes are filled in late: a few keys are hashed together, and their
// buckets are read only once later keys have been.
class PlacementWriter {
 public:
  PlacementWriter(const FrozenIndex& index, const KeyHasher& hasher)
      : index_(index), hasher_(hasher) {}

  // The key must stay where it is until `flush`. It is not hashed if its record has kept its tag.
  CUCKOO_INLINE void add(uint8_t* byte, const Field& key, Tag keptTag, Ref ref) {
    const size_t at = added_++ % kRing;
    bytes_[at] = byte;
    keys_[at] = {key.kind, {key.bytes.data, keptTag == 0 ? key.bytes.size : 0}};
    keptTags_[at] = keptTag;
    refs_[at] = ref;
    if (added_ % kGroup != 0) return;
    hashGroup();
    if (added_ - written_ == kRing) writeUntil(written_ + kGroup);
  }

  void flush() {
    hashGroup();
    writeUntil(added_);
  }

 private:
  static constexpr size_t kGroup = 8;
  static constexpr size_t kRing = 4 * kGroup;

  void hashGroup() {
    const size_t first = hashed_ % kRing;
    const size_t count = added_ - std::exchange(hashed_, added_);
    hasher_.tagAll(&keys_[first], count, &tags_[first]);
    for (size_t at = first; at < first + count; ++at) {
      if (keptTags_[at] != 0) tags_[at] = keptTags_[at];
    }
    index_.prefetchBuckets(&tags_[first], count);
  }

  void writeUntil(size_t end) {
    for (; written_ != end; ++written_) {
      const size_t at = written_ % kRing;
      *bytes_[at] |= placement({tags_[at], refs_[at]});
    }
  }

  [[nodiscard]] uint8_t placement(Slot item) const {
    const Place place = index_.findRef(item);
    if (!place.found()) return kStashed;
    const bool inSecond = place.bucket != index_.firstBucket(item.tag);
    return static_cast<uint8_t>(place.slot | choose(inSecond, kSecondBucket, 0));
  }

  const FrozenIndex& index_;
  const KeyHasher& hasher_;
  std::array<uint8_t*, kRing> bytes_{};
  std::array<Field, kRing> keys_{};
  std::array<Ref, kRing> refs_{};
  std::array<Tag, kRing> keptTags_{};
  std::array<Tag, kRing> tags_{};
  size_t added_ = 0;
  size_t hashed_ = 0;
  size_t written_ = 0;
};

}  // namespace

Writer::Writer(const Store& store)
    : kind_(store.settings().kind),
      frameTarget_(store.settings().tuning.frameTarget),
      store_(std::make_unique<FrozenStore>(store, blocks_)) {
  writeStore(descriptor_, store, store_->index);
}

Writer::Writer(const Cache& cache) : Writer(cache.store()) {
  format_ = formatFor(cache.config());
  sweep_ = cache.state().sweep;
  writeCacheState(descriptor_, cache.state());
}

Writer::Writer(const FixedTable& table) : kind_(CollectionKind::Table), table_(table) {
  writeTable(descriptor_, table);
}

Writer::Writer(const readonly::Table& table) : kind_(table.kind()), image_(table.image()) {}

size_t Writer::copyImage(size_t& copied, uint8_t* out) const {
  Out piece(out);
  piece.bytes({image_.data.get() + copied, std::min(image_.size - copied, readonly::kPieceSize)});
  image_.checkUnchanged();
  copied += piece.size();
  return piece.size();
}

size_t Writer::nextIfItFits(const uint8_t* data, uint8_t* out, size_t room) {
  // Measuring a frame of entries takes a walk of its own, which enough room for any frame spares.
  const bool surelyFits = store_ && position_.stage == Stage::Items &&
                          room >= kFrameHead + frameTarget_ + store_->records.largestPayload() +
                                      kMostEntryOverhead + kFrameTail;
  if (!surelyFits) {
    if (const size_t size = nextSize(); size == 0 || size > room) return size;
  }
  return next(data, out);
}

// A piece is the preamble, a part of the descriptor's frame, or a frame of items.
size_t Writer::write(Position& position, const uint8_t* data, uint8_t* out) {
  if (isReadonly(kind_)) return copyImage(position.copied, out);
  Out piece(out);
  if (position.stage == Stage::Preamble) {
    const wire::Preamble preamble{format_, kind_};
    preamble.write(piece);
    if (out != nullptr) checksum_ = Xxh64(preamble.checksum());
    position.stage = Stage::Descriptor;
    return piece.size();
  }
  size_t unsummed = 0;
  if (position.stage == Stage::Descriptor) {
    if (position.descriptor.part == 0) piece.put(static_cast<uint32_t>(descriptor_.size()));
    unsummed = piece.size();
    if (!descriptor_.write(position.descriptor, piece, frameTarget_)) position.stage = Stage::Items;
  } else {
    unsummed = kFrameHead;
    uint8_t* head = piece.skip(kFrameHead);
    if (store_) {
      writeEntries(piece, position.records);
    } else {
      writeSlots(piece, position.slot, data);
    }
    if (piece.size() == kFrameHead) return 0;
    if (head != nullptr) store(head, static_cast<uint32_t>(piece.size() - kFrameHead));
  }
  if (out != nullptr) checksum_.add({out + unsummed, piece.size() - unsummed});
  if (position.stage == Stage::Descriptor && position.descriptor.part != 0) return piece.size();
  piece.put(checksum_.digest());
  // Each checksum seeds the next, so the last one covers the whole snapshot and its order.
  if (out != nullptr) checksum_ = Xxh64(checksum_.digest());
  if (out != nullptr && position.stage == Stage::Items) descriptor_ = LazyBytes(blocks_);
  return piece.size();
}

void Writer::writeEntries(Out& out, FrozenRecords::Position& position) {
  PlacementWriter placements(store_->index, store_->hasher);
  FrozenRecords::Item item;
  while (out.size() < kFrameHead + frameTarget_ && store_->records.next(position, item)) {
    const Entry& entry = item.entry;
    out.u8(wire::kindsOf(entry));
    uint8_t* placement = out.skip(1);
    wire::writeField(out, entry.key);
    const uint8_t* keyEnd = out.skip(0);
    wire::writeField(out, entry.value);
    out.bytes(entry.meta);
    if (placement == nullptr) continue;
    const bool awaitsSweep =
        sweep_ && position.queue == sweep_->queue && item.sequence >= sweep_->cursor.sequence;
    *placement = awaitsSweep ? kAwaitsSweep : 0;
    const size_t keySize = entry.key.bytes.size;
    placements.add(placement, {entry.key.kind, {keyEnd - keySize, keySize}}, item.record.keptTag(),
                   item.ref);
    store_->records.finish(item);
  }
  placements.flush();
}

void Writer::writeSlots(Out& out, uint32_t& next, const uint8_t* data) const {
  const FixedTable& table = *this->table();
  const size_t itemSize = table.settings().itemSize;
  for (; next < table.settings().slots() && out.size() < kFrameHead + kFrameTarget; ++next) {
    uint8_t* start = out.skip(kSlotHead + itemSize);
    if (start == nullptr) continue;
    const std::optional<TableItem> item = table.at(next);
    if (!item) {
      // Whatever the caller's array holds in an empty slot is no part of the table.
      std::memset(start, 0, kSlotHead + itemSize);
      continue;
    }
    Out slot(start);
    slot.u8(1);
    slot.put(item->id);
    slot.put(item->bucket1);
    slot.put(item->bucket2);
    slot.bytes({data + next * itemSize, itemSize});
  }
}

}  // namespace cuckoo::snapshot
