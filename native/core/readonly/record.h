// An entry as a read-only table has it.
#pragma once

#include "core/snapshot/fields.h"

namespace cuckoo::readonly {

CUCKOO_INLINE void writeRecord(snapshot::Out& out, const Entry& entry) {
  out.u8(snapshot::kindsOf(entry));
  snapshot::writeField(out, entry.key);
  snapshot::writeField(out, entry.value);
}

CUCKOO_INLINE size_t recordSize(const Entry& entry) {
  snapshot::Out counter(nullptr);
  writeRecord(counter, entry);
  return counter.size();
}

// For a record that this process has written. It stays within the bytes, and checks nothing else.
CUCKOO_INLINE Entry readOwnRecord(Bytes record) {
  snapshot::In in(record);
  const unsigned kinds = in.u8();
  const Field key = snapshot::readUnchecked(in, static_cast<Kind>(kinds & 15));
  return {key, snapshot::readUnchecked(in, static_cast<Kind>(kinds >> 4)), {}};
}

}  // namespace cuckoo::readonly
