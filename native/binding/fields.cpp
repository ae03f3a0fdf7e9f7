#include "binding/fields.h"

namespace cuckoo::binding {
namespace {

// Records pack their fields, so wider units need a copy to be aligned. Never empty, since some
// runtimes refuse a null pointer even with a length of zero.
template <class Unit>
std::vector<Unit> aligned(Bytes bytes) {
  std::vector<Unit> units(bytes.size / sizeof(Unit) + 1);
  copyBytes(reinterpret_cast<uint8_t*>(units.data()), bytes);
  return units;
}

}  // namespace

void FieldReader::throwTooLong() {
  throw LimitError("A key or value has at most 536,870,888 characters or bytes");
}

Field FieldReader::readOther(napi_env env, int32_t kind, double number, napi_value argument,
                             Role role) {
  if (kind == kBigInt) return readBigInt(env, argument);
  if (kind == kReference) {
    uint8_t* bytes = room(4);
    store(bytes, Call::toWhole<uint32_t>(number));
    return {Kind::Reference, {bytes, 4}};
  }
  if (kind == kBinary) {
    const Buffer buffer = bufferOf(env, argument);
    if (buffer.size > kMaxFieldUnits) throwTooLong();
    if (role == Role::Value) return {Kind::Binary, {buffer.data, buffer.size}};
    // Another thread could change a shared buffer between hashing the key and storing it.
    uint8_t* bytes = room(buffer.size);
    copyBytes(bytes, {buffer.data, buffer.size});
    return {Kind::Binary, {bytes, buffer.size}};
  }
  expect(kind >= kUndefined && kind <= kTrue, "No such kind of value");
  return {static_cast<Kind>(kind), {}};
}

Field FieldReader::readBigInt(napi_env env, napi_value bigint) {
  size_t count = 0;
  check(napi_get_value_bigint_words(env, bigint, nullptr, &count, nullptr));
  if (count > kMaxBigIntBytes / 8) throw LimitError("A bigint has at most 2^30 bits");
  uint8_t* bytes = room(count * 8);
  auto* words = reinterpret_cast<uint64_t*>(bytes);
  int negative = 0;
  if (count != 0) check(napi_get_value_bigint_words(env, bigint, &negative, &count, words));
  while (count != 0 && words[count - 1] == 0) --count;
  return {negative != 0 ? Kind::NegativeBigInt : Kind::PositiveBigInt, {bytes, count * 8}};
}

void answerBytes(const Call& call, WireKind kind, Bytes bytes) {
  call.channel.kinds[kResultCell] = kind;
  call.channel.numbers[kResultCell] = static_cast<double>(bytes.size);
  if (bytes.size <= kSmallBytes) {
    copyBytes(call.channel.smallBytes.data(), bytes);
  } else {
    call.state.unread = bytes;
  }
}

napi_value makePayload(napi_env env, const Field& field) {
  const Bytes bytes = field.bytes;
  napi_value payload = nullptr;
  if (field.kind == Kind::Latin1) {
    check(napi_create_string_latin1(env, reinterpret_cast<const char*>(bytes.data), bytes.size,
                                    &payload));
  } else if (field.kind == Kind::Utf16) {
    check(napi_create_string_utf16(env, aligned<char16_t>(bytes).data(), bytes.size / 2, &payload));
  } else {
    check(napi_create_bigint_words(env, field.kind == Kind::NegativeBigInt ? 1 : 0,
                                   std::max<size_t>(bytes.size / 8, 1),
                                   aligned<uint64_t>(bytes).data(), &payload));
  }
  return payload;
}

}  // namespace cuckoo::binding
