// The entries of a table that is being built, with their records on disk. As in a map, a repeated
// key keeps its first place and its last value.
#pragma once

#include <vector>

#include "core/readonly/record.h"
#include "core/readonly/scratch.h"
#include "core/store/index/index.h"
#include "core/store/records/log.h"

namespace cuckoo::readonly {

// Rows on their way to a spool, as it stores them: a 32-bit size and a record for each.
class Rows {
 public:
  void add(const Entry& entry);
  void clear() { size_ = 0; }
  [[nodiscard]] Bytes bytes() const { return {memory_.data(), size_}; }

 private:
  Block memory_;
  size_t size_ = 0;
};

class Spool {
 public:
  // `settings` are those of the index that finds repeated keys. Their seed should be a secret, so
  // that keys cannot be chosen to slow it. It has no effect on the result.
  Spool(ScratchFile& file, const Settings& settings);

  [[nodiscard]] uint32_t size() const { return size_; }

  // If it throws, the spool has no further use.
  void add(const Rows& rows);
  // Frees the memory that only `add` needs, which must not be called again.
  void seal() { index_ = Index(Settings{}); }

  // Valid until the next record is read.
  CUCKOO_INLINE Bytes record(uint32_t index) {
    const uint64_t location = locationOf(index);
    ScratchReader& reader = (location & kReplaced) != 0 ? ofReplaced_ : ofFirst_;
    const uint64_t at = location & ~kReplaced;
    const auto size = load<uint32_t>(reader.read(at, sizeof(uint32_t)).data);
    return reader.read(at + sizeof size, size);
  }

  // As Store::walk, with an entry's index for its sequence number. It stops after some milliseconds
  // of work.
  template <class Visit>
  CUCKOO_INLINE void walk(unsigned /*queue*/, Cursor& cursor, Visit visit) {
    for (size_t work = 0; work < kWalkBytes && cursor.sequence < size_;) {
      const auto index = static_cast<uint32_t>(cursor.sequence++);
      const Bytes bytes = record(index);
      work += kWorkOfAnEntry + bytes.size;
      if (!visit(readOwnRecord(bytes), index)) return;
    }
  }

 private:
  static constexpr size_t kWalkBytes = size_t{16} << 20;
  // In bytes that take as long to read.
  static constexpr size_t kWorkOfAnEntry = 128;
  // The locations are in blocks of a huge page, so that none is ever copied.
  static constexpr uint32_t kLocationsInBlock = uint32_t{1} << 18;
  // Marks the location of a later row than the key's first. The others rise with their index, so a
  // reader of their own never has to go back.
  static constexpr uint64_t kReplaced = uint64_t{1} << 63;

  [[nodiscard]] CUCKOO_INLINE uint64_t& locationOf(uint32_t index) const {
    return locations_[index / kLocationsInBlock].as<uint64_t>()[index % kLocationsInBlock];
  }

  // `latest` is the end of the file, which is still in memory.
  void enter(const Key& key, uint64_t at, Bytes latest);

  ScratchFile& file_;
  KeyHasher hasher_;
  Index index_;  // from tags to the indexes of entries
  uint32_t maxEntries_;
  uint32_t size_ = 0;
  std::vector<Block> locations_;  // where in the file each entry's row starts
  ScratchReader ofFirst_;
  ScratchReader ofReplaced_;
};

}  // namespace cuckoo::readonly
