// The codes of a shared cache's errors, which docs/shared-cache.md explains. Those about the
// system are in os/errors.h.
#pragma once

#include "core/base/bytes.h"
#include "core/base/error.h"

namespace cuckoo::shared {

constexpr const char* kAbsent = "ERR_SHARED_CACHE_ABSENT";
constexpr const char* kBusy = "ERR_SHARED_CACHE_BUSY";
constexpr const char* kDamaged = "ERR_SHARED_CACHE_DAMAGED";
constexpr const char* kForeign = "ERR_SHARED_CACHE_FOREIGN";
constexpr const char* kVersion = "ERR_SHARED_CACHE_VERSION";

// A shard holds something impossible. It is emptied, and the call starts again.
struct Damage : CodedError {
  Damage() : CodedError(kDamaged, "Something else is writing to the shared cache's file") {}
};

[[noreturn]] CUCKOO_NOINLINE inline void throwDamage() { throw Damage(); }

CUCKOO_INLINE void require(bool holds) {
  if (!holds) throwDamage();
}

}  // namespace cuckoo::shared
