// An entry as a read-only table has it.
#pragma once

#include "core/wire/fields.h"

namespace cuckoo::readonly {

CUCKOO_INLINE void writeRecord(wire::Out& out, const Entry& entry) {
  out.u8(wire::kindsOf(entry));
  wire::writeField(out, entry.key);
  wire::writeField(out, entry.value);
}

CUCKOO_INLINE size_t recordSize(const Entry& entry) {
  wire::Out counter(nullptr);
  writeRecord(counter, entry);
  return counter.size();
}

// For a record that this process has written. It stays within the bytes, and checks nothing else.
CUCKOO_INLINE Entry readOwnRecord(Bytes record) {
  wire::In in(record);
  const unsigned kinds = in.u8();
  const Field key = wire::readUnchecked(in, static_cast<Kind>(kinds & 15));
  return {key, wire::readUnchecked(in, static_cast<Kind>(kinds >> 4)), {}};
}

}  // namespace cuckoo::readonly
