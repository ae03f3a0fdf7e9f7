// How the index names a record.
#pragma once

#include <cstdint>

namespace cuckoo {

// A chunk id and an offset in it; see ChunkTable. Placement never depends on its value.
using Ref = uint32_t;

// No record. It names the last four bytes of the last chunk, where none fits.
constexpr Ref kNoRef = UINT32_MAX;

}  // namespace cuckoo
