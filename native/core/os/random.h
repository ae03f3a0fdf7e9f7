// Secret random bytes, from the system.
#pragma once

#include "core/base/bytes.h"

namespace cuckoo::os {

// Linux gives this many at once, whatever signals arrive.
constexpr size_t kMostRandomBytes = 256;

void fillRandom(uint8_t* bytes, size_t size);

}  // namespace cuckoo::os
