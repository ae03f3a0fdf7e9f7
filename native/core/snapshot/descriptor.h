// The first frame of a snapshot: everything but the entries.
#pragma once

#include "core/collection.h"
#include "core/snapshot/lazy_bytes.h"

namespace cuckoo::snapshot {

// An empty collection, and what the frames that follow must bring.
struct Descriptor {
  Collection collection;
  uint64_t items = 0;          // entries, or a table's slots
  uint64_t occupancyHash = 0;  // of the bitmap of slots in use
};

// The bytes of a table's slot before its data: in use, id and two buckets.
constexpr size_t kSlotHead = 17;

// A cache's state follows its store's part.
void writeStore(LazyBytes& out, const Store& store, const FrozenIndex& index);
void writeTable(LazyBytes& out, const FixedTable& table);
// `bytesLeft` is how much of the snapshot follows this frame.
Descriptor readDescriptor(In& in, CollectionKind kind, uint32_t format, uint64_t bytesLeft,
                          const Tuning& tuning);

uint64_t occupancyHash(const Index& index);

}  // namespace cuckoo::snapshot
