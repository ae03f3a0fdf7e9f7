// What a cache adds to its store's descriptor.
#pragma once

#include "core/cache/cache.h"
#include "core/snapshot/lazy_bytes.h"

namespace cuckoo::snapshot {

// The oldest format that can express these options.
uint32_t formatFor(const CacheConfig& config);

void writeCacheState(LazyBytes& out, const Cache::State& state);
Cache::State readCacheState(In& in, uint32_t format);

}  // namespace cuckoo::snapshot
