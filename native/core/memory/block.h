// An owned run of zeroed bytes.
#pragma once

#include <utility>

#include "core/base/bytes.h"

namespace cuckoo {

struct Sharing;  // between a block and its readers

// Code that survives a failed allocation catches everything, not std::bad_alloc: on macOS operator
// new may be the host's, whose exception type is not this binary's.
//
// Large blocks are mapped straight from the system, so that freeing one returns it at once.
class Block {
 public:
  Block() = default;
  explicit Block(size_t size);  // throws std::bad_alloc
  Block(const Block& other) : Block(other.size_) { copyBytes(data_, {other.data_, size_}); }
  Block(Block&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        sharing_(std::exchange(other.sharing_, nullptr)) {}
  Block& operator=(Block other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(sharing_, other.sharing_);
    return *this;
  }
  ~Block() {
    if (sharing_ != nullptr) stopSharing();
    if (data_ != nullptr) release();
  }

  [[nodiscard]] uint8_t* data() const { return data_; }
  [[nodiscard]] size_t size() const { return size_; }
  template <class T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(data_);
  }

  // Replaces the contents with `size` zeroes. If it throws, nothing has changed.
  void renew(size_t size) { *this = Block(size); }

  // Whether a BlockReader still reads it.
  [[nodiscard]] bool frozen() const { return sharing_ != nullptr && hasReaders(); }
  // Must come before any change to bytes that a BlockReader may read. The range may pass the end.
  CUCKOO_INLINE void willWrite(size_t offset, size_t size) const noexcept {
    if (sharing_ != nullptr) keepOldBytes(offset, size);
  }

 private:
  friend class BlockReader;

  void release() noexcept;
  [[nodiscard]] bool hasReaders() const;
  void keepOldBytes(size_t offset, size_t size) const noexcept;
  void stopSharing() noexcept;

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  mutable Sharing* sharing_ = nullptr;
};

// The base of a copy-on-write view of a block, as a snapshot takes. It is told before each write,
// so that it can copy the old bytes. If the block is freed first, its memory stays until the last
// reader has gone. A block and its readers belong to one thread.
class BlockReader {
 public:
  BlockReader(const BlockReader&) = delete;
  BlockReader& operator=(const BlockReader&) = delete;

  // The range may pass the end of the block.
  virtual void keepOldBytes(size_t offset, size_t size) noexcept = 0;

 protected:
  explicit BlockReader(const Block& block);
  ~BlockReader();

 private:
  Sharing* sharing_ = nullptr;  // null for an empty block
};

}  // namespace cuckoo
