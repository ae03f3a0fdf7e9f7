#include "core/snapshot/writer.h"

#include "core/snapshot/cache_state.h"
#include "core/snapshot/descriptor.h"
#include "core/wire/fields.h"
#include "core/wire/preamble.h"

namespace cuckoo::snapshot {
namespace {

// Each entry has a byte that says which slot it is in. Those bytes are filled in a batch at a time,
// so that the cache misses on their buckets overlap.
class PlacementWriter {
 public:
  explicit PlacementWriter(const FrozenIndex& index) : index_(index) {}

  void add(uint8_t* byte, Slot item) {
    bytes_[count_] = byte;
    tags_[count_] = item.tag;
    refs_[count_] = item.ref;
    if (++count_ == kBatchLimit) flush();
  }

  void flush() {
    index_.prefetchBuckets(tags_.data(), count_);
    for (size_t i = 0; i < count_; ++i) *bytes_[i] |= placement({tags_[i], refs_[i]});
    count_ = 0;
  }

 private:
  [[nodiscard]] uint8_t placement(Slot item) const {
    const Place place = index_.findRef(item);
    if (!place.found()) return kStashed;
    const bool inSecond = place.bucket != index_.firstBucket(item.tag);
    return static_cast<uint8_t>(place.slot | choose(inSecond, kSecondBucket, 0));
  }

  const FrozenIndex& index_;
  std::array<uint8_t*, kBatchLimit> bytes_{};
  std::array<Tag, kBatchLimit> tags_{};
  std::array<Ref, kBatchLimit> refs_{};
  size_t count_ = 0;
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
  PlacementWriter placements(store_->index);
  FrozenRecords::Item item;
  while (out.size() < kFrameHead + frameTarget_ && store_->records.next(position, item)) {
    const Entry& entry = item.entry;
    out.u8(wire::kindsOf(entry));
    uint8_t* placement = out.skip(1);
    wire::writeField(out, entry.key);
    wire::writeField(out, entry.value);
    out.bytes(entry.meta);
    if (placement == nullptr) continue;
    const bool awaitsSweep =
        sweep_ && position.queue == sweep_->queue && item.sequence >= sweep_->cursor.sequence;
    *placement = awaitsSweep ? kAwaitsSweep : 0;
    placements.add(placement, {item.record.tag(store_->hasher), item.ref});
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
