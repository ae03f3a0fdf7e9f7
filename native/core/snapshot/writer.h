// Turns a collection into a snapshot, a piece at a time.
#pragma once

#include <optional>

#include "core/collection.h"
#include "core/hash/xxh64.h"
#include "core/snapshot/frozen_records.h"
#include "core/snapshot/lazy_bytes.h"

namespace cuckoo::snapshot {

// Writes the state that the collection had when the writer was made, whatever becomes of the
// collection. A store's memory is frozen rather than copied, and each part is let go once it is
// written. A FixedTable is copied. After an exception the writer is of no use.
class Writer {
 public:
  explicit Writer(const Store& store);
  explicit Writer(const Cache& cache);
  explicit Writer(const FixedTable& table);
  explicit Writer(const readonly::Table& table);
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() = default;

  static std::unique_ptr<Writer> of(const Collection& collection) {
    return collection.visit([](const auto& any) { return std::make_unique<Writer>(any); });
  }

  // Null for another kind of collection.
  [[nodiscard]] const FixedTable* table() const { return table_ ? &*table_ : nullptr; }

  // Writes the next piece and returns its size, or 0 after the last. `data` is a table's data.
  size_t next(const uint8_t* data, uint8_t* out) { return write(position_, data, out); }

  size_t nextSize() {
    Position ahead = position_;
    return write(ahead, nullptr, nullptr);
  }

  // As `next`, but a piece that is larger than `room` is only measured.
  size_t nextIfItFits(const uint8_t* data, uint8_t* out, size_t room);

  // The size of all the pieces that are left.
  uint64_t totalSize() {
    Position ahead = position_;
    uint64_t total = 0;
    while (const size_t size = write(ahead, nullptr, nullptr)) total += size;
    return total;
  }

 private:
  enum class Stage : uint8_t { Preamble, Descriptor, Items };

  struct Position {
    Stage stage = Stage::Preamble;
    LazyBytes::Position descriptor;
    FrozenRecords::Position records;
    uint32_t slot = 0;
    size_t copied = 0;  // bytes, of a read-only table
  };

  struct FrozenStore {
    FrozenStore(const Store& store, FrozenBlock::Group& group)
        : hasher(store.hasher()), index(store.index(), group), records(store.records(), group) {}

    KeyHasher hasher;
    FrozenIndex index;
    FrozenRecords records;
  };

  // With a null `out` it only measures, and changes nothing but `position`.
  size_t write(Position& position, const uint8_t* data, uint8_t* out);
  size_t copyImage(size_t& copied, uint8_t* out) const;
  void writeEntries(Out& out, FrozenRecords::Position& position);
  void writeSlots(Out& out, uint32_t& next, const uint8_t* data) const;

  CollectionKind kind_;
  uint32_t format_ = 1;
  uint32_t frameTarget_ = kFrameTarget;
  FrozenBlock::Group blocks_;
  std::unique_ptr<FrozenStore> store_;
  std::optional<FixedTable> table_;
  readonly::Image image_;  // a read-only table is its own snapshot
  std::optional<Cache::Purge> sweep_;
  LazyBytes descriptor_{blocks_};
  Position position_;
  Xxh64 checksum_;  // of the frame so far
};

}  // namespace cuckoo::snapshot
