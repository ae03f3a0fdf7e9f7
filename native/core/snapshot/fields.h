// Keys and values in a snapshot.
#pragma once

#include <array>

#include "core/field.h"
#include "core/settings.h"
#include "core/snapshot/wire.h"

namespace cuckoo::snapshot {

inline void writeField(Out& out, const Field& field) {
  if (field.kind == Kind::Reference) {
    throw std::invalid_argument("An entry held by reference cannot be stored in a snapshot");
  }
  if (field.kind >= Kind::Latin1) out.varint(field.bytes.size);
  out.bytes(field.bytes);
}

inline bool hasWideUnit(Bytes text) {
  for (size_t i = 1; i < text.size; i += 2) {
    if (text.data[i] != 0) return true;
  }
  return false;
}

// A key in any other form could never be found, and might equal another once it is read.
inline bool isCanonical(const Field& field, Role role) {
  const Bytes bytes = field.bytes;
  switch (field.kind) {
    case Kind::Float64: {
      std::array<uint8_t, 8> scratch{};
      return numberField(load<double>(bytes.data), role, scratch.data()) == field;
    }
    case Kind::Utf16:
      return bytes.size % 2 == 0 && bytes.size / 2 <= kMaxFieldUnits && hasWideUnit(bytes);
    case Kind::PositiveBigInt:
    case Kind::NegativeBigInt:
      if (bytes.size == 0) return field.kind == Kind::PositiveBigInt;
      return bytes.size % 8 == 0 && bytes.size <= kMaxBigIntBytes &&
             load<uint64_t>(bytes.data + bytes.size - 8) != 0;
    default:
      return bytes.size <= kMaxFieldUnits;
  }
}

inline bool suitsCodec(Kind kind, CodecId codec) {
  if (codec == CodecId::None) return kind < Kind::Binary;
  return kind == Kind::Latin1 || kind == Kind::Utf16 || kind == Kind::Binary;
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
