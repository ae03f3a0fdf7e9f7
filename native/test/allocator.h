// Control over the test program's operator new.
#pragma once

namespace cuckoo::test {

// Lets `count` allocations through, and fails all later ones.
void failAllocationsAfter(long count);
// Ends that, and returns whether any allocation failed.
bool stopFailingAllocations();

}  // namespace cuckoo::test
