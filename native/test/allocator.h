// Control over the test program's operator new.
#pragma once

#include <cstddef>

namespace cuckoo::test {

// What a failing allocation throws. It is no std::bad_alloc, just as on macOS the host's is not
// ours.
struct NoMemory {};

// Lets `count` allocations through, and fails all later ones.
void failAllocationsAfter(long count);
// Ends that, and returns whether any allocation failed.
bool stopFailingAllocations();
// The bytes of all this thread's allocations so far.
std::size_t bytesAllocated();

}  // namespace cuckoo::test
