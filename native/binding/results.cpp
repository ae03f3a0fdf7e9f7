#include "binding/results.h"

namespace cuckoo::binding {
namespace {

// V8 aborts when it cannot allocate for Node-API, where JavaScript would get an exception. So
// JavaScript allocates for bytes, and for strings of more bytes than this, which Node then keeps
// off the heap.
constexpr size_t kLongString = size_t{1} << 21;
// While JavaScript allocates, this much of the result is prefetched: as many cache lines as a core
// can wait for at once.
constexpr size_t kFetchedAhead = 2048;

// Records pack their fields, so wider units need a copy to be aligned. Never empty, since some
// runtimes refuse a null pointer even with a length of zero.
template <class Unit>
std::vector<Unit> aligned(Bytes bytes) {
  std::vector<Unit> units(bytes.size / sizeof(Unit) + 1);
  copyBytes(reinterpret_cast<uint8_t*>(units.data()), bytes);
  return units;
}

CUCKOO_NOINLINE napi_value makeUtf16(napi_env env, Bytes bytes) {
  napi_value string = nullptr;
  check(napi_create_string_utf16(env, aligned<char16_t>(bytes).data(), bytes.size / 2, &string));
  return string;
}

CUCKOO_NOINLINE napi_value makeBigInt(napi_env env, bool negative, Bytes bytes) {
  napi_value bigint = nullptr;
  check(napi_create_bigint_words(env, negative ? 1 : 0, std::max<size_t>(bytes.size / 8, 1),
                                 aligned<uint64_t>(bytes).data(), &bigint));
  return bigint;
}

napi_value returnBytes(State& state, WireKind kind, Bytes bytes) {
  Channel& channel = *state.channel;
  channel.setKind(Cell::Result, kind);
  channel.integers[Cell::Result] = static_cast<int32_t>(bytes.size);
  if (bytes.size <= kSmallBytes) {
    copyBytes(channel.resultBytes.data(), bytes);
    return nullptr;
  }
  state.unread = bytes;
  for (size_t at = 64; at < std::min(bytes.size + 63, kFetchedAhead); at += 64)
    prefetch(bytes.data, at);
  return nullptr;
}

}  // namespace

napi_value returnPayload(napi_env env, State& state, Kind kind, Bytes bytes) {
  if (kind == Kind::Binary) return returnBytes(state, WireKind::Binary, bytes);
  if (kind != Kind::Latin1 && kind != Kind::Utf16) {
    state.channel->setKind(Cell::Result, WireKind::BigInt);
    return makeBigInt(env, kind == Kind::NegativeBigInt, bytes);
  }
  const bool narrow = kind == Kind::Latin1;
  if (bytes.size > kLongString)
    return returnBytes(state, narrow ? WireKind::LongLatin1 : WireKind::LongUtf16, bytes);
  state.channel->setKind(Cell::Result, WireKind::String);
  return narrow ? makeLatin1(env, bytes) : makeUtf16(env, bytes);
}

napi_value copyResult(const Call& call) {
  const Bytes unread = std::exchange(call.state.unread, {});
  const Buffer target = call[0].buffer();
  expect(target.size == unread.size, "No result of that size is waiting");
  copyBytes(target.data, unread);
  // Bytes from a read-only table's file count only if it has not been overwritten meanwhile.
  Instance* instance = call.state.registry.find(call.channel.registers[Register::Handle]);
  const auto* collection = instance != nullptr ? instance->find<Collection>() : nullptr;
  const auto* table = collection != nullptr ? collection->as<readonly::Table>() : nullptr;
  if (table != nullptr && table->image().has(unread.data)) table->image().checkUnchanged();
  return nullptr;
}

}  // namespace cuckoo::binding
