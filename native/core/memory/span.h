// Bytes that something else owns, with the interface of a Block. Code that is written for either
// can then run on a private cache's memory or on a shared cache's file.
#pragma once

#include <algorithm>

#include "core/base/bytes.h"

namespace cuckoo {

class Span {
 public:
  Span() = default;
  Span(uint8_t* data, size_t size) : Span(data, size, size) {}
  // It starts with `size` bytes, and may be renewed with up to `room`.
  Span(uint8_t* data, size_t size, size_t room) : data_(data), size_(size), room_(room) {}

  [[nodiscard]] uint8_t* data() const { return data_; }
  [[nodiscard]] size_t size() const { return size_; }
  template <class T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(data_);
  }

  void willWrite(size_t /*offset*/, size_t /*size*/) const noexcept {}
  void renew(size_t size) {
    size_ = std::min(size, room_);
    std::memset(data_, 0, size_);
  }

 private:
  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  size_t room_ = 0;
};

}  // namespace cuckoo
