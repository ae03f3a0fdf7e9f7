// Checks of a field that comes from a file.
#pragma once

#include <array>

#include "core/base/field.h"
#include "core/base/settings.h"

namespace cuckoo {

inline bool hasWideUnit(Bytes text) {
  for (size_t i = 1; i < text.size; i += 2) {
    if (text.data[i] != 0) return true;
  }
  return false;
}

// Whether the field is in the one form that we would have written. A key in any other form could
// never be found, and might equal another once it is read. The caller has checked that a number has
// the size of its kind.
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

// Whether a field of this kind can occur under the codec. A codec gives only text or bytes.
inline bool matchesCodec(Kind kind, CodecId codec) {
  if (codec == CodecId::None) return kind < Kind::Binary;
  return kind == Kind::Latin1 || kind == Kind::Utf16 || kind == Kind::Binary;
}

}  // namespace cuckoo
