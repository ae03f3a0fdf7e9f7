// Memory for the records of a snapshot that is being loaded. The system takes longer to provide
// fresh pages than the reader takes to fill them, so another thread asks for them ahead.
#pragma once

#include <array>
#include <atomic>

#include "core/base/settings.h"
#include "core/memory/block.h"

namespace cuckoo::snapshot {

// One thread at a time may fill it, while one other takes from it.
class ChunkSupply {
 public:
  void fill() {
    constexpr size_t kSmallestPage = 4096;
    // Bounded, so that a pool's thread is not kept for a whole load.
    for (const size_t end = taken_ + blocks_.size(); filled_ != end; ++filled_) {
      Block block(size_t{1} << kChunkBits);
      for (size_t at = 0; at < block.size(); at += kSmallestPage)
        block.as<volatile uint8_t>()[at] = 0;
      blocks_[filled_ % blocks_.size()] = std::move(block);
    }
  }

  // An empty block if none is ready.
  Block take() {
    if (taken_ == filled_) return {};
    Block block = std::move(blocks_[taken_ % blocks_.size()]);
    ++taken_;
    return block;
  }

 private:
  std::array<Block, 4> blocks_;
  std::atomic<size_t> filled_{0};
  std::atomic<size_t> taken_{0};
};

}  // namespace cuckoo::snapshot
