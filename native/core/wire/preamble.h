// The first bytes of every snapshot and read-only table, which say what follows.
#pragma once

#include "core/base/settings.h"
#include "core/wire/streams.h"

namespace cuckoo::wire {

// Format 2 adds to a cache's descriptor, and is used only where format 1 cannot express that.
// Read-only tables start at 3, so that a release that does not know them asks for an upgrade.
constexpr uint32_t newestFormat(CollectionKind kind) {
  if (isReadonly(kind)) return 3;
  return kind == CollectionKind::Cache ? 2 : 1;
}

struct Preamble {
  uint32_t format = 0;
  CollectionKind kind = CollectionKind::Map;

  // Checks that `start` begins with the preamble of a collection of this kind, in a format that
  // this release reads.
  static Preamble read(Bytes start, CollectionKind expected);

  void write(Out& out) const;
  [[nodiscard]] uint64_t checksum() const;
};

}  // namespace cuckoo::wire
