// JavaScript values to keys and fields.
#pragma once

#include <forward_list>

#include "binding/call.h"
#include "core/base/simd.h"

namespace cuckoo::binding {

// Holds the bytes of one call's fields: in the memory that it is given, and past that on the heap.
class Scratch {
 public:
  template <size_t Words>
  explicit Scratch(std::array<uint64_t, Words>& memory)
      : next_(reinterpret_cast<uint8_t*>(memory.data())), left_(sizeof memory) {}

  // Room for `size` bytes, aligned for any unit. It is used again unless `keep` follows.
  CUCKOO_INLINE uint8_t* borrow(size_t size) {
    if (padded(size) > left_) spill(size);
    return next_;
  }

  // Keeps the start of what was last borrowed.
  CUCKOO_INLINE void keep(size_t size) {
    next_ += padded(size);
    left_ -= padded(size);
  }

  CUCKOO_INLINE uint8_t* take(size_t size) {
    uint8_t* bytes = borrow(size);
    keep(size);
    return bytes;
  }

  static constexpr size_t padded(size_t size) { return (size + 7) & ~size_t{7}; }

 private:
  void spill(size_t size);

  uint8_t* next_;
  size_t left_;
  std::forward_list<std::unique_ptr<uint64_t[]>> spilled_;  // NOLINT(*-avoid-c-arrays)
};

// Enough for a key of 680 characters, or a value of 1,000.
using SmallMemory = std::array<uint64_t, 256>;

// A cell, and the argument that goes with it if its kind has one.
struct Source {
  napi_env env;
  Channel& channel;
  Cell cell;
  napi_value argument;

  [[nodiscard]] WireKind kind() const { return channel.kindOf(cell); }

  [[nodiscard]] size_t length() const {
    const auto length = static_cast<uint32_t>(channel.integers[cell]);
    if (length > kMaxFieldUnits) throwTooLong();
    return length;
  }

  // As UTF-16, because UTF-8 would merge lone surrogates and Latin-1 would cut wide characters.
  // There must be room for one unit more than `count`. Returns how many there were.
  CUCKOO_INLINE size_t copyUnits(char16_t* units, size_t count) const {
    check(napi_get_value_string_utf16(env, argument, units, count + 1, &count));
    return count;
  }

  CUCKOO_INLINE Field integer(uint8_t* bytes) const {
    store(bytes, channel.integers[cell]);
    return {Kind::Int32, {bytes, 4}};
  }

  [[noreturn]] static void throwTooLong();
};

Field readOtherField(Source source, Role role, Scratch& scratch);

CUCKOO_INLINE Field readField(const Source& source, Role role, Scratch& scratch) {
  if (source.kind() == WireKind::Integer) return source.integer(scratch.take(4));
  if (source.kind() != WireKind::String) return readOtherField(source, role, scratch);
  uint8_t* bytes = scratch.take(2 * (source.length() + kNarrowPadding));
  auto* units = reinterpret_cast<char16_t*>(bytes);
  const size_t count = source.copyUnits(units, source.length());
  if (narrowInPlace(units, count)) return {Kind::Latin1, {bytes, count}};
  return {Kind::Utf16, {bytes, 2 * count}};
}

CUCKOO_INLINE Field readValue(const Source& source, Scratch& scratch) {
  return readField(source, Role::Value, scratch);
}

CUCKOO_INLINE Key readStringKey(const Source& source, const KeyHasher& hasher, Scratch& scratch) {
  const size_t length = source.length();
  const size_t narrowRoom = Scratch::padded(length);
  uint8_t* narrow = scratch.borrow(narrowRoom + 2 * (length + 1));
  auto* units = reinterpret_cast<char16_t*>(narrow + narrowRoom);
  const Key key = hasher.text(units, source.copyUnits(units, length), narrow);
  scratch.keep(key.field.kind == Kind::Latin1 ? length : narrowRoom + 2 * length);
  return key;
}

CUCKOO_INLINE Key readKey(const Source& source, const KeyHasher& hasher, Scratch& scratch) {
  if (source.kind() == WireKind::Integer) return hasher.key(source.integer(scratch.take(4)));
  if (source.kind() == WireKind::String) return readStringKey(source, hasher, scratch);
  return hasher.key(readOtherField(source, Role::Key, scratch));
}

}  // namespace cuckoo::binding
