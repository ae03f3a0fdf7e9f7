// Rebuilds a collection from a snapshot, a piece at a time, trusting none of it.
#pragma once

#include <optional>

#include "core/readonly/copier.h"
#include "core/snapshot/chunk_supply.h"
#include "core/snapshot/descriptor.h"

namespace cuckoo::snapshot {

// A new cache that is to get a snapshot's entries and nothing else of it; see Cache::inherit.
struct Heir {
  Cache* cache = nullptr;
  double now = 0;
};

// The caller passes exactly wanted() bytes to feed() until that is 0, and then calls finish().
// wanted() never exceeds what is left of `totalSize`. After an Error the reader is of no use.
class Reader {
 public:
  Reader(CollectionKind kind, uint64_t totalSize, const Tuning& tuning = {})
      : kind_(kind),
        left_(totalSize),
        wanted_(std::min<uint64_t>(totalSize, wire::kPreambleSize + kFrameHead)),
        tuning_(tuning) {
    if (isReadonly(kind)) copier_.emplace(kind, totalSize);
  }

  [[nodiscard]] CollectionKind kind() const { return kind_; }
  [[nodiscard]] uint64_t wanted() const { return copier_ ? copier_->wanted() : wanted_; }
  // The memory that the collection takes so far.
  [[nodiscard]] size_t bytes() const {
    if (copier_) return copier_->bytes();
    return descriptor_ ? bytesOf(descriptor_->collection) : 0;
  }
  // The FixedTable being read, once its descriptor has been. Null for any other collection.
  [[nodiscard]] const FixedTable* table() const {
    return descriptor_ ? descriptor_->collection.as<FixedTable>() : nullptr;
  }

  // For another thread to fill. Null unless many records have come, and many bytes are left.
  [[nodiscard]] std::shared_ptr<ChunkSupply> supplyToFill();

  // `data` is where a table's data goes, and is needed once table() is there. With an heir, a
  // cache's entries go to that, and finish() gives the cache without them.
  void feed(const uint8_t* piece, uint8_t* data, Heir heir = {});
  Collection finish();

 private:
  struct Batch {
    std::array<Field, kBatchLimit> keys;
    std::array<Field, kBatchLimit> values;
    std::array<Bytes, kBatchLimit> metas;
    std::array<uint8_t, kBatchLimit> placements{};
    std::array<Tag, kBatchLimit> tags{};

    [[nodiscard]] Entry entry(size_t i) const { return {keys[i], values[i], metas[i]}; }
  };

  void readPreamble(Bytes piece);
  void readFrame(Bytes piece, uint8_t* data, Heir heir);
  void expectFrame(Bytes rest);
  void readEntries(In& in, Collection& collection);
  void passEntriesOn(In& in, const Cache& saved, Heir heir);
  size_t parseBatch(In& in, const Store& saved, const Store& target, Batch& batch);
  unsigned admitToCache(Cache& cache, const Entry& entry, uint8_t placement);
  void readSlots(In& in, FixedTable& table, uint8_t* data);

  std::optional<readonly::Copier> copier_;  // reads a read-only table, which needs nothing below
  CollectionKind kind_;
  uint64_t left_;
  uint64_t wanted_;
  Tuning tuning_;
  uint32_t format_ = 0;
  uint32_t frameSize_ = 0;  // 0 until the preamble has been read
  uint64_t checksum_ = 0;
  std::optional<Descriptor> descriptor_;
  std::shared_ptr<ChunkSupply> supply_;
  uint64_t expected_ = 0;
  uint64_t read_ = 0;
  unsigned queue_ = 0;
  Sequence swept_ = 0;
  bool sweepFound_ = false;
  bool passedOn_ = false;
};

}  // namespace cuckoo::snapshot
