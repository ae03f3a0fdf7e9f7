// Objects under small ids that are used again.
#pragma once

#include "core/memory/small_vector.h"

namespace cuckoo {

// The first `Inline` of them need no allocation.
template <class T, uint32_t Inline = 0>
class IdPool {
 public:
  T& operator[](uint32_t id) { return cells_[id].item; }
  const T& operator[](uint32_t id) const { return cells_[id].item; }

  [[nodiscard]] uint32_t count() const { return count_; }
  // Every id in use is below this. The others hold a T{}.
  [[nodiscard]] uint32_t limit() const { return static_cast<uint32_t>(cells_.size()); }
  [[nodiscard]] size_t bytes() const { return cells_.bytes(); }

  uint32_t add(T item) {
    if (firstFree_ == kNone) {
      cells_.push_back({});
      firstFree_ = limit() - 1;
    }
    const uint32_t id = firstFree_;
    firstFree_ = cells_[id].nextFree;
    cells_[id].item = std::move(item);
    ++count_;
    return id;
  }

  void remove(uint32_t id) noexcept {
    cells_[id] = {T{}, firstFree_};
    firstFree_ = id;
    --count_;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Cell {
    T item{};
    uint32_t nextFree = kNone;
  };

  SmallVector<Cell, Inline> cells_;
  uint32_t firstFree_ = kNone;
  uint32_t count_ = 0;
};

}  // namespace cuckoo
