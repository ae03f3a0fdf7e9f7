// Builds a read-only table from the entries of a map or set.
#pragma once

#include "core/readonly/table.h"
#include "core/store/store.h"

namespace cuckoo::readonly {

struct BuildOptions {
  uint64_t seed = 0;
  // As in the Header.
  uint8_t keyCodec = 0;
  uint8_t valueCodec = 0;
};

// The result depends only on the entries, their order and the options. None of the entries may be
// held by reference.
Table build(const Store& entries, const BuildOptions& options);

}  // namespace cuckoo::readonly
