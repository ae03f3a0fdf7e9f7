// JavaScript values to fields and back.
#pragma once

#include "binding/call.h"
#include "core/simd.h"

namespace cuckoo::binding {

// Holds the bytes of one incoming field, on the stack unless it is long.
class FieldReader {  // NOLINT(*-member-init): zeroing the buffer would cost more than a lookup
 public:
  // Reads the cell, and `argument` if its kind has one.
  CUCKOO_INLINE Field read(const Call& call, size_t cell, napi_value argument, Role role) {
    const int32_t kind = call.channel.kinds[cell];
    const double number = call.channel.numbers[cell];
    if (kind == kString) return readString(call.env, argument, number);
    if (kind == kNumber) return numberField(number, role, room(8));
    return readOther(call.env, kind, number, argument, role);
  }

  CUCKOO_INLINE Field key(const Call& call) {
    return read(call, kKeyCell, call.args[0], Role::Key);
  }
  CUCKOO_INLINE Field value(const Call& call) {
    return read(call, kValueCell, call.args[1], Role::Value);
  }

 private:
  CUCKOO_INLINE uint8_t* room(size_t size) {
    if (size <= sizeof inline_) return reinterpret_cast<uint8_t*>(inline_.data());
    spill_.reset(new uint64_t[size / 8 + 1]);  // NOLINT(modernize-make-unique): left unzeroed
    return reinterpret_cast<uint8_t*>(spill_.get());
  }

  // As UTF-16, because UTF-8 would merge lone surrogates and Latin-1 would cut wide characters.
  CUCKOO_INLINE Field readString(napi_env env, napi_value string, double length) {
    if (!(length >= 0 && length <= kMaxFieldUnits)) throwTooLong();
    auto count = static_cast<size_t>(length);
    uint8_t* bytes = room(2 * (count + kNarrowPadding));
    auto* units = reinterpret_cast<char16_t*>(bytes);
    check(napi_get_value_string_utf16(env, string, units, count + 1, &count));
    if (narrowInPlace(units, count)) return {Kind::Latin1, {bytes, count}};
    return {Kind::Utf16, {bytes, 2 * count}};
  }

  Field readOther(napi_env env, int32_t kind, double number, napi_value argument, Role role);
  Field readBigInt(napi_env env, napi_value bigint);
  [[noreturn]] static void throwTooLong();

  // Strings of about 500 characters, while a batch of readers stays a small part of any stack.
  std::array<uint64_t, 128> inline_;
  std::unique_ptr<uint64_t[]> spill_;  // NOLINT(*-avoid-c-arrays)
};

constexpr WireKind wireKind(Kind kind) {
  if (kind == Kind::Int32) return kNumber;
  if (kind == Kind::Utf16) return kString;
  return kind == Kind::NegativeBigInt ? kBigInt : static_cast<WireKind>(kind);
}

constexpr bool hasPayload(Kind kind) { return kind >= Kind::Latin1 && kind <= Kind::Binary; }

// What goes in a cell's number, for a field without a payload.
CUCKOO_INLINE double numberOf(const Field& field) {
  if (field.kind == Kind::Int32) return load<int32_t>(field.bytes.data);
  if (field.kind == Kind::Float64) return load<double>(field.bytes.data);
  return field.kind == Kind::Reference ? load<uint32_t>(field.bytes.data) : 0;
}

// The string or bigint of a field that is one.
napi_value makePayload(napi_env env, const Field& field);

// V8 aborts when it cannot allocate for Node-API, where JavaScript would get an exception. So
// JavaScript allocates for bytes, and for strings of more bytes than this, which Node then keeps
// off the heap.
constexpr size_t kLongString = size_t{1} << 21;

// Leaves the size in the result cell, and the bytes in the channel or for copyResult.
void answerBytes(const Call& call, WireKind kind, Bytes bytes);

// Leaves the field in the result cell, and returns its payload.
CUCKOO_INLINE napi_value answer(const Call& call, const Field& field) {
  call.channel.kinds[kResultCell] = wireKind(field.kind);
  if (!hasPayload(field.kind)) {
    call.channel.numbers[kResultCell] = numberOf(field);
  } else if (field.kind == Kind::Binary) {
    answerBytes(call, kBinary, field.bytes);
  } else if (field.bytes.size > kLongString && field.kind <= Kind::Utf16) {
    answerBytes(call, field.kind == Kind::Latin1 ? kLongLatin1 : kLongUtf16, field.bytes);
  } else {
    return makePayload(call.env, field);
  }
  return nullptr;
}

CUCKOO_INLINE napi_value answerValue(const Call& call, const Store& store, Ref ref) {
  if (ref != kNoRef) return answer(call, store.entry(ref).value);
  call.channel.kinds[kResultCell] = kMissing;
  return nullptr;
}

}  // namespace cuckoo::binding
