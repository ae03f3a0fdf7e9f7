// A key or a value in canonical form: equal JavaScript values have the same kind and bytes.
#pragma once

#include <cmath>

#include "core/base/bytes.h"

namespace cuckoo {

// The numbers are hashed and written to snapshots, so they never change.
enum class Kind : uint8_t {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  Int32 = 4,
  Float64 = 5,         // any number that is not an Int32
  Latin1 = 6,          // a string whose code units all fit a byte
  Utf16 = 7,           // any other string
  PositiveBigInt = 8,  // 64-bit words, least significant first; zero has none
  NegativeBigInt = 9,
  Binary = 10,     // a codec's Uint8Array
  Reference = 11,  // the 32-bit id of an object that JavaScript holds
};

// V8's longest string. Whatever is stored must be able to come back as one.
constexpr size_t kMaxFieldUnits = (size_t{1} << 29) - 24;
// V8's largest bigint has 2^30 bits.
constexpr size_t kMaxBigIntBytes = size_t{1} << 27;
// Processors disagree on the sign and payload of the NaNs they make.
constexpr uint64_t kCanonicalNan = 0x7ff8000000000000;

struct Field {
  Kind kind = Kind::Undefined;
  Bytes bytes;
};

CUCKOO_INLINE bool operator==(const Field& a, const Field& b) {
  return a.kind == b.kind && a.bytes.size == b.bytes.size &&
         sameBytes(a.bytes.data, b.bytes.data, a.bytes.size);
}

// Keys compare by SameValueZero, so -0 becomes 0. Values keep their sign.
enum class Role : uint8_t { Key, Value };

// Writes at most eight bytes to `scratch`, which the result then views.
CUCKOO_INLINE Field numberField(double number, Role role, uint8_t* scratch) {
  if (number >= INT32_MIN && number <= INT32_MAX) {
    const auto whole = static_cast<int32_t>(number);
    if (whole == number && (whole != 0 || role == Role::Key || !std::signbit(number))) {
      store(scratch, whole);
      return {Kind::Int32, {scratch, 4}};
    }
  }
  store(scratch, std::isnan(number) ? kCanonicalNan : load<uint64_t>(&number));
  return {Kind::Float64, {scratch, 8}};
}

CUCKOO_INLINE bool isNumber(const Field& field) {
  return field.kind == Kind::Int32 || field.kind == Kind::Float64;
}

// The inverse of numberField.
CUCKOO_INLINE double numberOf(const Field& field) {
  return field.kind == Kind::Int32 ? load<int32_t>(field.bytes.data)
                                   : load<double>(field.bytes.data);
}

struct Entry {
  Field key;
  Field value;
  Bytes meta;  // the cache's policy and expiry data; empty in maps and sets
};

}  // namespace cuckoo
