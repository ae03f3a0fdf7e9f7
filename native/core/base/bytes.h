// Unaligned little-endian loads and stores, and a view of bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Hashes and snapshots are defined on little-endian bytes, which this code reads natively."
#endif

// For the few functions on the lookup path that compilers otherwise leave as calls, and for
// the rare cases that they would otherwise mix into it.
#if defined(_MSC_VER)
#define CUCKOO_INLINE __forceinline
#define CUCKOO_NOINLINE __declspec(noinline)
#define CUCKOO_LIKELY(condition) (condition)
#else
#define CUCKOO_INLINE inline __attribute__((always_inline))
#define CUCKOO_NOINLINE __attribute__((noinline))
#define CUCKOO_LIKELY(condition) (__builtin_expect(static_cast<long>(condition), 1) != 0)
#endif

namespace cuckoo {

struct Bytes {
  const uint8_t* data = nullptr;
  size_t size = 0;
};

template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// Returns the end of the copy. Unlike memcpy it accepts the null pointer of an empty view.
inline uint8_t* copyBytes(uint8_t* to, Bytes from) {
  if (from.size != 0) std::memcpy(to, from.data, from.size);
  return to + from.size;
}

// Short keys cost less to compare here, by words that may overlap, than to pass to memcmp.
CUCKOO_INLINE bool sameBytes(const uint8_t* a, const uint8_t* b, size_t size) {
  constexpr size_t kShort = 64;
  const auto differ = [&](auto word, size_t at) {
    return load<decltype(word)>(a + at) ^ load<decltype(word)>(b + at);
  };
  if (size > kShort) return std::memcmp(a, b, size) == 0;
  if (size >= 8) {
    for (size_t at = 0; at + 8 < size; at += 8) {
      if (differ(uint64_t{}, at) != 0) return false;
    }
    return differ(uint64_t{}, size - 8) == 0;
  }
  if (size >= 4) return (differ(uint32_t{}, 0) | differ(uint32_t{}, size - 4)) == 0;
  return size == 0 || (a[0] == b[0] && a[size / 2] == b[size / 2] && a[size - 1] == b[size - 1]);
}

constexpr uint64_t rotateLeft(uint64_t value, unsigned bits) {
  return (value << bits) | (value >> (64 - bits));
}

}  // namespace cuckoo
