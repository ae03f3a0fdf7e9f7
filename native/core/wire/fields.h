// Keys and values in a snapshot or a read-only table.
#pragma once

#include "core/base/canonical.h"
#include "core/wire/streams.h"

namespace cuckoo::wire {

// The byte that an entry starts with.
inline unsigned kindsOf(const Entry& entry) {
  return static_cast<unsigned>(entry.key.kind) | static_cast<unsigned>(entry.value.kind) << 4;
}

CUCKOO_INLINE void writeField(Out& out, const Field& field) {
  if (field.kind == Kind::Reference) {
    throw std::invalid_argument("An entry held by reference cannot be stored in a snapshot");
  }
  if (field.kind >= Kind::Latin1) out.varint(field.bytes.size);
  out.bytes(field.bytes);
}

// Reads a field without checking its form. That is safe if it will only be compared with a
// canonical one.
CUCKOO_INLINE Field readUnchecked(In& in, Kind kind) {
  uint64_t size = 0;
  if (kind == Kind::Int32) size = 4;
  if (kind == Kind::Float64) size = 8;
  if (kind >= Kind::Latin1) size = in.varint();
  return {kind, in.bytes(size)};
}

CUCKOO_INLINE Field readField(In& in, unsigned kindBits, Role role, CodecId codec) {
  const auto kind = static_cast<Kind>(kindBits);
  require(matchesCodec(kind, codec), "an entry has a type that it cannot have");
  // An integer needs no more checks. A lookup in a read-only table is short enough to feel the
  // difference.
  if (kind == Kind::Int32) return {kind, in.bytes(4)};
  const Field field = readUnchecked(in, kind);
  require(isCanonical(field, role), "a key or value is not in its canonical form");
  return field;
}

}  // namespace cuckoo::wire
