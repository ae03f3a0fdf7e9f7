// A vector whose first few items lie within it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>

namespace cuckoo {

// Uninitialized memory for `Count` items. As a base class it takes no room if that is 0.
template <class T, uint32_t Count>
class RawItems {  // NOLINT(*-member-init): it is raw
 protected:
  T* rawItems() { return reinterpret_cast<T*>(bytes_.data()); }

 private:
  alignas(T) std::array<std::byte, Count * sizeof(T)> bytes_;
};

template <class T>
class RawItems<T, 0> {
 protected:
  T* rawItems() { return nullptr; }
};

// A small map has one segment, one log and one chunk. An allocation for each list of them would
// take more time and memory than its entries do. Moving a T must not throw. A copy has the same
// capacity.
template <class T, uint32_t Inline>
class SmallVector : RawItems<T, Inline> {
 public:
  SmallVector() noexcept : items_(this->rawItems()) {}
  SmallVector(const SmallVector& other) : SmallVector() {
    if (other.capacity_ != Inline) moveTo(other.capacity_);
    for (const T& item : other) push_back(item);
  }
  SmallVector(SmallVector&& other) noexcept : SmallVector() { take(other); }
  SmallVector& operator=(SmallVector other) noexcept {
    reset();
    take(other);
    return *this;
  }
  ~SmallVector() { reset(); }

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] size_t size() const { return size_; }
  // The bytes that it has on the heap.
  [[nodiscard]] size_t bytes() const { return capacity_ == Inline ? 0 : capacity_ * sizeof(T); }

  T& operator[](size_t i) { return items_[i]; }
  const T& operator[](size_t i) const { return items_[i]; }
  T& back() { return items_[size_ - 1]; }
  [[nodiscard]] const T& back() const { return items_[size_ - 1]; }
  T* begin() { return items_; }
  T* end() { return items_ + size_; }
  [[nodiscard]] const T* begin() const { return items_; }
  [[nodiscard]] const T* end() const { return items_ + size_; }

  // Makes growing to this size unable to throw. Repeated, it grows geometrically.
  void reserve(size_t size) {
    if (size > capacity_) moveTo(static_cast<uint32_t>(std::max(size, size_t{2} * capacity_)));
  }

  void push_back(T item) {  // NOLINT(readability-identifier-naming): as std::vector has it
    reserve(size_ + size_t{1});
    new (static_cast<void*>(end())) T(std::move(item));
    ++size_;
  }

  void insert(size_t position, T item) {
    push_back(std::move(item));
    std::rotate(begin() + position, end() - 1, end());
  }

  void erase(size_t position) noexcept {
    std::move(begin() + position + 1, end(), begin() + position);
    items_[--size_].~T();
  }

  // Keeps the capacity.
  void clear() noexcept {
    std::destroy(begin(), end());
    size_ = 0;
  }

 private:
  void reset() noexcept {
    clear();
    if (capacity_ != Inline) std::allocator<T>().deallocate(items_, capacity_);
    items_ = this->rawItems();
    capacity_ = Inline;
  }

  void moveTo(uint32_t capacity) {
    T* items = std::allocator<T>().allocate(capacity);
    const uint32_t kept = size_;
    std::uninitialized_move(begin(), end(), items);
    reset();
    items_ = items;
    size_ = kept;
    capacity_ = capacity;
  }

  // Moves the other's items here. This vector must be empty and inline, and the other is left so.
  void take(SmallVector& other) noexcept {
    size_ = other.size_;
    if (other.capacity_ == Inline) {
      std::uninitialized_move(other.begin(), other.end(), items_);
      other.reset();
      return;
    }
    items_ = std::exchange(other.items_, other.rawItems());
    capacity_ = std::exchange(other.capacity_, Inline);
    other.size_ = 0;
  }

  T* items_;
  uint32_t size_ = 0;
  uint32_t capacity_ = Inline;
};

}  // namespace cuckoo
