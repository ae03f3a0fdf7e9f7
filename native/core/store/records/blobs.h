// The key and value of each entry that is too large for a chunk.
#pragma once

#include "core/base/field.h"
#include "core/memory/block.h"
#include "core/memory/boxed.h"
#include "core/memory/id_pool.h"

namespace cuckoo {

class Blobs {
 public:
  const Block& operator[](uint32_t id) const { return pool_->blocks[id]; }
  // Every id in use is below this.
  [[nodiscard]] uint32_t limit() const { return pool_ ? pool_->blocks.limit() : 0; }
  [[nodiscard]] size_t bytes() const { return pool_ ? pool_->blocks.bytes() + pool_->bytes : 0; }

  uint32_t add(const Entry& entry) {
    if (!pool_) pool_ = Boxed(Pool{});
    Block block(entry.key.bytes.size + entry.value.bytes.size);
    copyBytes(copyBytes(block.data(), entry.key.bytes), entry.value.bytes);
    const uint32_t id = pool_->blocks.add(std::move(block));
    pool_->bytes += (*this)[id].size();
    return id;
  }

  void remove(uint32_t id) noexcept {
    pool_->bytes -= (*this)[id].size();
    pool_->blocks.remove(id);
  }

 private:
  struct Pool {
    IdPool<Block> blocks;
    size_t bytes = 0;
  };

  Boxed<Pool> pool_;
};

}  // namespace cuckoo
