#include "core/snapshot/lazy_bytes.h"

namespace cuckoo::snapshot {
namespace {

// Looking at a slot takes about as long as copying this many bytes.
constexpr size_t kSlotEffort = 2;

}  // namespace

uint8_t* LazyBytes::skip(size_t size) {
  if (size == 0) return nullptr;
  if (parts_.empty() || parts_.back().bytes.empty()) parts_.emplace_back();
  std::vector<uint8_t>& bytes = parts_.back().bytes;
  bytes.resize(bytes.size() + size);
  size_ += size;
  return &bytes[bytes.size() - size];
}

void LazyBytes::block(const Block& block) {
  if (block.size() == 0) return;
  parts_.push_back({{}, std::make_unique<FrozenBlock>(block, *group_)});
  size_ += block.size();
}

void LazyBytes::occupancy(const FrozenIndex& index) {
  for (size_t i = 0; i < index.segments(); ++i) parts_.push_back({{}, nullptr, &index, i});
  size_ += index.segments() * index.slotsEach() / 8;
}

bool LazyBytes::write(Position& position, Out& out, size_t effort) {
  for (size_t spent = 0; spent < effort && position.part < parts_.size();) {
    const Part& part = parts_[position.part];
    if (part.index != nullptr) {
      const size_t slots = part.index->slotsEach();
      if (uint8_t* bitmap = out.skip(slots / 8)) part.index->writeOccupancy(part.segment, bitmap);
      spent += slots * kSlotEffort;
    } else if (part.block) {
      const size_t size = std::min(part.block->size() - position.offset, effort - spent);
      if (uint8_t* to = out.skip(size))
        copyBytes(to, {part.block->view(position.offset, size, scratch_), size});
      spent += size;
      position.offset += size;
      if (position.offset < part.block->size()) continue;
    } else {
      out.bytes({part.bytes.data(), part.bytes.size()});
    }
    position = {position.part + 1};
  }
  return position.part < parts_.size();
}

}  // namespace cuckoo::snapshot
