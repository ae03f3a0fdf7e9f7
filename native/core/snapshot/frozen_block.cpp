#include "core/snapshot/frozen_block.h"

#include <algorithm>
#include <new>

namespace cuckoo {

namespace {

// Copies are carved from slabs. This is the smallest Block that is mapped from the system, and so
// goes back to it when the save ends.
constexpr size_t kSlabSize = size_t{64} << 10;
// The first few slabs are small, and come from the heap. Traffic reaches every block in the first
// moments of a save, and a system call or several page faults for each would add up to a stall.
constexpr size_t kSmallSlabs = 16;
constexpr size_t kSmallSlabSize = size_t{2} << 10;

}  // namespace

FrozenBlock::FrozenBlock(const Block& block, Group& group)
    : BlockReader(block),
      data_(block.data()),
      size_(block.size()),
      group_(group),
      membership_(group.insert(group.end(), this)) {}

FrozenBlock::~FrozenBlock() { group_.erase(membership_); }

uint8_t* FrozenBlock::newUnit() {
  if (room_ == 0) {
    slabs_.emplace_back(slabs_.size() < kSmallSlabs ? kSmallSlabSize : kSlabSize);
    room_ = slabs_.back().size();
  }
  room_ -= kUnitSize;
  return slabs_.back().data() + room_;
}

void FrozenBlock::keepOldBytes(size_t offset, size_t size) noexcept {
  if (changed_ && tables_.empty()) return;
  try {
    if (!std::exchange(changed_, true)) tables_.resize((size_ + kRegionSize - 1) / kRegionSize);
    const size_t end = std::min(offset + size, size_);
    for (size_t at = offset - offset % kUnitSize; at < end; at += kUnitSize) {
      Table*& table = tables_[at / kRegionSize];
      if (table == nullptr) table = new (newUnit()) Table{};
      uint8_t*& unit = (*table)[at % kRegionSize / kUnitSize];
      if (unit != nullptr) continue;
      unit = newUnit();
      std::memcpy(unit, data_ + at, std::min(kUnitSize, size_ - at));
    }
  } catch (...) {
    // The write goes ahead, and the readers fail instead.
    for (FrozenBlock* each : group_) {
      each->changed_ = true;
      each->tables_ = std::vector<Table*>();
      each->slabs_.clear();
    }
  }
}

const uint8_t* FrozenBlock::viewChanged(size_t offset, size_t size, Scratch& scratch) const {
  if (tables_.empty()) throw std::bad_alloc();
  const auto source = [&](size_t at) {
    const Table* table = tables_[at / kRegionSize];
    const uint8_t* unit = table != nullptr ? (*table)[at % kRegionSize / kUnitSize] : nullptr;
    return unit != nullptr ? unit + at % kUnitSize : data_ + at;
  };
  if (offset % kUnitSize + size <= kUnitSize) return source(offset);
  if (scratch.size() < size) scratch.resize(size);
  for (size_t done = 0; done < size;) {
    const size_t part = std::min(size - done, kUnitSize - (offset + done) % kUnitSize);
    std::memcpy(&scratch[done], source(offset + done), part);
    done += part;
  }
  return scratch.data();
}

}  // namespace cuckoo
