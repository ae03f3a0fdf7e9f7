#include "test/allocator.h"

#include <cstdlib>
#include <new>

namespace {

long allowed = -1;
bool failed = false;
thread_local std::size_t allocated = 0;

}  // namespace

void cuckoo::test::failAllocationsAfter(long count) {
  allowed = count;
  failed = false;
}

bool cuckoo::test::stopFailingAllocations() {
  allowed = -1;
  return failed;
}

std::size_t cuckoo::test::bytesAllocated() { return allocated; }

void* operator new(std::size_t size) {
  if (allowed == 0) {
    failed = true;
    throw cuckoo::test::NoMemory();
  }
  if (allowed > 0) --allowed;
  void* memory = std::malloc(size == 0 ? 1 : size);
  if (memory == nullptr) throw std::bad_alloc();
  allocated += size;
  return memory;
}

void* operator new[](std::size_t size) { return operator new(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
void operator delete[](void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
