#include "binding/readers.h"

namespace cuckoo::binding {
namespace {

Field readBigInt(const Source& source, Scratch& scratch) {
  size_t count = 0;
  check(napi_get_value_bigint_words(source.env, source.argument, nullptr, &count, nullptr));
  if (count > kMaxBigIntBytes / 8) throw LimitError("A bigint has at most 2^30 bits");
  uint8_t* bytes = scratch.take(count * 8);
  auto* words = reinterpret_cast<uint64_t*>(bytes);
  int negative = 0;
  if (count != 0)
    check(napi_get_value_bigint_words(source.env, source.argument, &negative, &count, words));
  while (count != 0 && words[count - 1] == 0) --count;
  return {negative != 0 ? Kind::NegativeBigInt : Kind::PositiveBigInt, {bytes, count * 8}};
}

Field readBinary(const Source& source, Role role, Scratch& scratch) {
  const Buffer buffer = Argument{source.env, source.argument}.buffer();
  if (buffer.size > kMaxFieldUnits) Source::throwTooLong();
  if (role == Role::Value) return {Kind::Binary, {buffer.data, buffer.size}};
  // Another thread could change a shared buffer between hashing the key and storing it.
  uint8_t* bytes = scratch.take(buffer.size);
  copyBytes(bytes, {buffer.data, buffer.size});
  return {Kind::Binary, {bytes, buffer.size}};
}

}  // namespace

void Scratch::spill(size_t size) {
  // NOLINTNEXTLINE(*-avoid-c-arrays, modernize-make-unique): left unzeroed
  spilled_.push_front(std::unique_ptr<uint64_t[]>(new uint64_t[padded(size) / 8]));
  next_ = reinterpret_cast<uint8_t*>(spilled_.front().get());
  left_ = padded(size);
}

void Source::throwTooLong() {
  throw LimitError("A key or value has at most 536,870,888 characters or bytes");
}

Field readOtherField(Source source, Role role, Scratch& scratch) {
  const WireKind kind = source.kind();
  if (kind == WireKind::Float)
    return numberField(source.channel.floats[source.cell], role, scratch.take(8));
  if (kind == WireKind::Reference) return {Kind::Reference, source.integer(scratch.take(4)).bytes};
  if (kind == WireKind::Binary) return readBinary(source, role, scratch);
  if (kind == WireKind::BigInt) return readBigInt(source, scratch);
  expect(kind <= WireKind::True, "No such kind of value");
  return {static_cast<Kind>(kind), {}};
}

}  // namespace cuckoo::binding
