// The blocks that records lie in, and how a Ref finds one.
#pragma once

#include "core/base/settings.h"
#include "core/memory/block.h"
#include "core/memory/id_pool.h"
#include "core/store/records/record.h"

namespace cuckoo {

// An entry's position in its log. Never reused, so an iterator needs nothing else.
using Sequence = uint64_t;

struct Chunk {
  // A chunk notes where a record starts about every this many bytes, so that a search by sequence
  // number can skip most of it.
  static constexpr uint32_t kMarkStride = 2048;

  struct Mark {
    uint32_t offset;
    uint32_t stamp;
  };

  Block block;
  SmallVector<Mark, 0> marks;  // with room for all that the block can need
  Sequence base = 0;           // a record's sequence number is this plus its stamp
  Sequence limit = 0;          // one past the last sequence number ever put here
  uint32_t begin = 0;          // the first live record, or `end`
  uint32_t end = 0;
  uint32_t live = 0;  // bytes
  uint8_t log = 0;

  [[nodiscard]] Record at(uint32_t offset) const { return Record(block.data() + offset); }
  [[nodiscard]] uint32_t dead() const { return end - begin - live; }
  [[nodiscard]] size_t bytes() const { return block.size() + marks.bytes(); }

  [[nodiscard]] bool fits(uint32_t size, Sequence sequence) const {
    return block.size() - end >= size && (end == 0 || sequence - base <= UINT32_MAX);
  }

  // Claims and stamps `size` bytes at the end, and returns their offset.
  CUCKOO_INLINE uint32_t claim(uint32_t size, Sequence sequence) {
    const uint32_t offset = end;
    if (offset == 0) base = sequence;
    const auto stamp = static_cast<uint32_t>(sequence - base);
    if (offset / kMarkStride > marks.size()) marks.push_back({offset, stamp});
    at(offset).setStamp(stamp);
    limit = sequence + 1;
    end += size;
    live += size;
    return offset;
  }

  // A record boundary with no record numbered `sequence` or later before it.
  [[nodiscard]] uint32_t offsetNear(Sequence sequence) const {
    const Mark* after = std::partition_point(marks.begin(), marks.end(), [&](const Mark& mark) {
      return base + mark.stamp <= sequence;
    });
    return after == marks.begin() ? 0 : after[-1].offset;
  }
};

class ChunkTable {
 public:
  // Offsets count words of four bytes, which leaves 13 bits for the chunk: 16 GiB in all.
  static constexpr unsigned kOffsetBits = kChunkBits - 2;
  static constexpr uint32_t kMaxChunks = 1U << (32 - kOffsetBits);

  ChunkTable() = default;
  ChunkTable(const ChunkTable& other)
      : chunks_(other.chunks_),
        starts_(other.starts_),
        bytes_(other.bytes_),
        prefersSmall_(other.prefersSmall_) {
    for (uint32_t id = 0; id < chunks_.limit(); ++id) starts_[id] = chunks_[id].block.data();
  }
  ChunkTable(ChunkTable&&) = default;
  ChunkTable& operator=(const ChunkTable& other) { return *this = ChunkTable(other); }
  ChunkTable& operator=(ChunkTable&&) = default;
  ~ChunkTable() = default;

  static Ref ref(uint32_t id, uint32_t offset) { return id << kOffsetBits | offset / 4; }
  static uint32_t idOf(Ref ref) { return ref >> kOffsetBits; }
  static uint32_t offsetOf(Ref ref) { return (ref & ((1U << kOffsetBits) - 1)) * 4; }

  Chunk& operator[](uint32_t id) { return chunks_[id]; }
  const Chunk& operator[](uint32_t id) const { return chunks_[id]; }
  [[nodiscard]] Record at(Ref ref) const { return Record(starts_[idOf(ref)] + offsetOf(ref)); }
  // As `at`, for a caller that will change the record's first `size` bytes.
  CUCKOO_INLINE Record edit(Ref ref, uint32_t size = Record::kLongestHead) {
    chunks_[idOf(ref)].block.willWrite(offsetOf(ref), size);
    return at(ref);
  }
  // Every id in use is below this.
  [[nodiscard]] uint32_t limit() const { return chunks_.limit(); }
  [[nodiscard]] uint32_t count() const { return chunks_.count(); }
  [[nodiscard]] size_t bytes() const { return bytes_ + chunks_.bytes() + starts_.bytes(); }

  // Whether new chunks should be smaller than usual. A cache near its budget asks for that, since
  // the unused end of each log's last chunk counts against it.
  [[nodiscard]] bool prefersSmall() const { return prefersSmall_; }
  void preferSmall(bool preferred) noexcept { prefersSmall_ = preferred; }

  // A block of zeroes for the next chunk of its size. It does not count in bytes().
  Block& offered() { return offered_; }

  // Adds a chunk for a log, and returns its id. The caller keeps count() below kMaxChunks. The
  // block `spare` is used if it has the right size.
  uint32_t open(size_t size, uint8_t log, Block spare = {}) {
    if (spare.size() != size && offered_.size() == size) spare = std::move(offered_);
    Chunk chunk;
    chunk.block = spare.size() == size ? std::move(spare) : Block(size);
    chunk.marks.reserve(size / Chunk::kMarkStride);
    chunk.log = log;
    if (starts_.size() == count()) starts_.push_back(nullptr);
    const uint32_t id = chunks_.add(std::move(chunk));
    starts_[id] = chunks_[id].block.data();
    bytes_ += chunks_[id].bytes();
    return id;
  }

  Block close(uint32_t id) noexcept {
    bytes_ -= chunks_[id].bytes();
    Block block = std::move(chunks_[id].block);
    chunks_.remove(id);
    return block;
  }

 private:
  IdPool<Chunk, 1> chunks_;
  SmallVector<uint8_t*, 1> starts_;  // of each chunk's block: all that a lookup needs of it
  Block offered_;
  size_t bytes_ = 0;
  bool prefersSmall_ = false;
};

}  // namespace cuckoo
