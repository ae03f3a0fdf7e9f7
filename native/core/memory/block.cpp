#include "core/memory/block.h"

#include <algorithm>
#include <new>
#include <vector>

#if defined(_WIN32)
#include <windows.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace cuckoo {
namespace {

#if defined(CUCKOO_HEAP_ONLY)
// Sanitizers and the failing allocator of the tests see only what goes through operator new.
constexpr size_t kMapFrom = SIZE_MAX;
#else
// Windows reserves in units of 64 KiB, and no supported system has larger pages.
constexpr size_t kMapFrom = size_t{64} << 10;
#endif

#if defined(_WIN32)

void* mapPages(size_t size) {
  return VirtualAlloc(nullptr, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void unmapPages(void* pages, size_t /*size*/) { VirtualFree(pages, 0, MEM_RELEASE); }

#else

void unmapPages(void* pages, size_t size) {
  if (size != 0) munmap(pages, size);
}

void* mapAnywhere(size_t size) {
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
#if defined(MADV_DONTFORK)
  // Spawning a process forks this one, which would copy the page tables of every block.
  madvise(pages, size, MADV_DONTFORK);
#endif
  return pages;
}

void* mapPages(size_t size) {
#if defined(MADV_HUGEPAGE)
  // Random lookups miss the TLB on small pages. A huge page must be aligned to its size, so map
  // one too many and trim both ends.
  constexpr size_t kHugePage = size_t{2} << 20;
  if (size >= kHugePage) {
    const size_t whole = (size + kHugePage - 1) / kHugePage * kHugePage + kHugePage;
    auto* start = static_cast<uint8_t*>(mapAnywhere(whole));
    if (start == nullptr) return nullptr;
    const size_t lead = kHugePage - reinterpret_cast<uintptr_t>(start) % kHugePage;
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    const size_t end = lead + (size + page - 1) / page * page;
    unmapPages(start, lead);
    unmapPages(start + end, whole - end);
    madvise(start + lead, size, MADV_HUGEPAGE);  // advice only: a refusal costs speed
    return start + lead;
  }
#endif
  return mapAnywhere(size);
}

#endif

}  // namespace

Block::Block(size_t size) : size_(size) {
  if (size == 0) return;
  if (size < kMapFrom) {
    data_ = new uint8_t[size]();
    return;
  }
  data_ = static_cast<uint8_t*>(mapPages(size));
  if (data_ == nullptr) throw std::bad_alloc();
}

void Block::release() noexcept {
  if (size_ < kMapFrom) {
    delete[] data_;
  } else {
    unmapPages(data_, size_);
  }
}

// Whichever goes last, the block or a reader, deletes this.
struct Sharing {
  std::vector<BlockReader*> readers;
  Block orphan;  // the memory, once its block has gone
};

bool Block::hasReaders() const { return !sharing_->readers.empty(); }

void Block::keepOldBytes(size_t offset, size_t size) const noexcept {
  for (BlockReader* reader : sharing_->readers) reader->keepOldBytes(offset, size);
  if (!hasReaders()) delete std::exchange(sharing_, nullptr);
}

void Block::stopSharing() noexcept {
  if (hasReaders()) {
    sharing_->orphan.data_ = std::exchange(data_, nullptr);
    sharing_->orphan.size_ = size_;
  } else {
    delete sharing_;
  }
}

BlockReader::BlockReader(const Block& block) {
  if (block.size() == 0) return;
  if (block.sharing_ == nullptr) block.sharing_ = new Sharing;
  sharing_ = block.sharing_;
  sharing_->readers.push_back(this);
}

BlockReader::~BlockReader() {
  if (sharing_ == nullptr) return;
  auto& readers = sharing_->readers;
  readers.erase(std::find(readers.begin(), readers.end(), this));
  if (readers.empty() && sharing_->orphan.data() != nullptr) delete sharing_;
}

}  // namespace cuckoo
