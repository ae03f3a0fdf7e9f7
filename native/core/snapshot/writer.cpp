#include "core/snapshot/writer.h"

#include "core/hash/xxh64.h"
#include "core/snapshot/descriptor.h"
#include "core/snapshot/fields.h"

namespace cuckoo::snapshot {
namespace {

// Placement bytes are filled in a batch later, when their buckets have reached the CPU's cache.
class PlacementWriter {
 public:
  explicit PlacementWriter(const Store& store) : store_(store) {}

  void add(uint8_t* byte, Ref ref) {
    bytes_[count_] = byte;
    refs_[count_] = ref;
    tags_[count_] = store_.tagOf(ref);
    if (++count_ == kEntryBatch) flush();
  }

  void flush() {
    store_.index().prefetchBuckets(tags_.data(), count_);
    for (size_t i = 0; i < count_; ++i) *bytes_[i] |= placement({tags_[i], refs_[i]});
    count_ = 0;
  }

 private:
  [[nodiscard]] uint8_t placement(Slot item) const {
    const Place place = store_.index().findRef(item);
    if (place.bucket == Place::kStash) return kStashed;
    const bool first = place.bucket == store_.index().segmentOf(item.tag).firstBucket(item.tag);
    return static_cast<uint8_t>(place.slot | choose(first, 0, kSecondBucket));
  }

  const Store& store_;
  std::array<uint8_t*, kEntryBatch> bytes_{};
  std::array<Ref, kEntryBatch> refs_{};
  std::array<Tag, kEntryBatch> tags_{};
  size_t count_ = 0;
};

}  // namespace

size_t Writer::next(const Collection& collection, const uint8_t* data, uint8_t* out) {
  Out piece(out);
  const size_t unsummed = stage_ == Stage::Preamble ? 0 : kFrameHead;
  if (stage_ == Stage::Preamble) {
    piece.put(kMagic);
    piece.put(formatOf(collection));
    piece.put(static_cast<uint32_t>(kindOf(collection)));
    stage_ = Stage::Descriptor;
  } else {
    uint8_t* head = piece.skip(kFrameHead);
    if (stage_ == Stage::Descriptor) {
      writeDescriptor(piece, collection);
      stage_ = Stage::Items;
    } else if (const Store* store = storeOf(collection)) {
      writeEntries(piece, *store, std::get_if<Cache>(&collection));
    } else {
      writeSlots(piece, std::get<FixedTable>(collection), data);
    }
    if (piece.size() == kFrameHead) return 0;
    if (head != nullptr) store(head, static_cast<uint32_t>(piece.size() - kFrameHead));
  }
  // Each checksum seeds the next, so the last one covers the whole snapshot and its order.
  if (out != nullptr) checksum_ = xxh64({out + unsummed, piece.size() - unsummed}, checksum_);
  piece.put(checksum_);
  return piece.size();
}

void Writer::writeEntries(Out& out, const Store& store, const Cache* cache) {
  PlacementWriter placements(store);
  while (queue_ < kQueues && out.size() < kFrameHead + kFrameTarget) {
    const Ref ref = store.next(queue_, cursor_);
    if (ref == kNoRef) {
      ++queue_;
      cursor_ = {};
      continue;
    }
    const Entry entry = store.entry(ref);
    out.u8(static_cast<unsigned>(entry.key.kind) | static_cast<unsigned>(entry.value.kind) << 4);
    if (uint8_t* placement = out.skip(1)) {
      const bool awaitsSweep = cache != nullptr && queue_ == cache->state().sweep.queue &&
                               cursor_.sequence > cache->state().sweep.cursor.sequence;
      *placement = awaitsSweep ? kAwaitsSweep : 0;
      placements.add(placement, ref);
    }
    writeField(out, entry.key);
    writeField(out, entry.value);
    out.bytes(entry.meta);
  }
  placements.flush();
}

void Writer::writeSlots(Out& out, const FixedTable& table, const uint8_t* data) {
  const size_t itemSize = table.settings().itemSize;
  for (; slot_ < table.settings().slots() && out.size() < kFrameHead + kFrameTarget; ++slot_) {
    uint8_t* start = out.skip(kSlotHead + itemSize);
    if (start == nullptr) continue;
    const std::optional<TableItem> item = table.at(slot_);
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
    slot.bytes({data + slot_ * itemSize, itemSize});
  }
}

}  // namespace cuckoo::snapshot
