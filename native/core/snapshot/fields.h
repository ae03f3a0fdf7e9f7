// Keys and values in a snapshot.
#pragma once

#include "core/canonical.h"
#include "core/snapshot/wire.h"

namespace cuckoo::snapshot {

inline void writeField(Out& out, const Field& field) {
  if (field.kind == Kind::Reference) {
    throw std::invalid_argument("An entry held by reference cannot be stored in a snapshot");
  }
  if (field.kind >= Kind::Latin1) out.varint(field.bytes.size);
  out.bytes(field.bytes);
}

inline Field readField(In& in, unsigned kindBits, Role role, CodecId codec) {
  const auto kind = static_cast<Kind>(kindBits);
  require(suitsCodec(kind, codec), "an entry has a type that it cannot have");
  uint64_t size = 0;
  if (kind == Kind::Int32) size = 4;
  if (kind == Kind::Float64) size = 8;
  if (kind >= Kind::Latin1) size = in.varint();
  const Field field{kind, in.bytes(size)};
  require(isCanonical(field, role), "a key or value is not in its canonical form");
  return field;
}

}  // namespace cuckoo::snapshot
