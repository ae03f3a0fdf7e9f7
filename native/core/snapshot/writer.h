// Turns a collection into a snapshot, a piece at a time.
#pragma once

#include "core/collection.h"
#include "core/snapshot/wire.h"

namespace cuckoo::snapshot {

// The pieces are the preamble and then each frame. The collection must not change between them.
// A writer holds only its position, so a copy of one can look ahead.
class Writer {
 public:
  // Writes the next piece and returns its size, or 0 after the last. With a null `out` it only
  // measures. `data` is a table's data.
  size_t next(const Collection& collection, const uint8_t* data, uint8_t* out);

  [[nodiscard]] size_t nextSize(const Collection& collection) const {
    return Writer(*this).next(collection, nullptr, nullptr);
  }

  static uint64_t totalSize(const Collection& collection) {
    Writer writer;
    uint64_t total = 0;
    while (const size_t size = writer.next(collection, nullptr, nullptr)) total += size;
    return total;
  }

 private:
  enum class Stage : uint8_t { Preamble, Descriptor, Items };

  void writeEntries(Out& out, const Store& store, const Cache* cache);
  void writeSlots(Out& out, const FixedTable& table, const uint8_t* data);

  Stage stage_ = Stage::Preamble;
  uint64_t checksum_ = 0;
  unsigned queue_ = 0;
  Cursor cursor_;
  uint32_t slot_ = 0;
};

}  // namespace cuckoo::snapshot
