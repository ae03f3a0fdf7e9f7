// An owned run of zeroed bytes.
#pragma once

#include <utility>

#include "core/bytes.h"

namespace cuckoo {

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
      : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  Block& operator=(Block other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Block() {
    if (data_ != nullptr) release();
  }

  [[nodiscard]] uint8_t* data() const { return data_; }
  [[nodiscard]] size_t size() const { return size_; }
  template <class T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(data_);
  }

 private:
  void release() noexcept;

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace cuckoo
