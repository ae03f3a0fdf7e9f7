// Unaligned little-endian loads and stores, and a view of bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Hashes and snapshots are defined on little-endian bytes, which this code reads natively."
#endif

// For the few functions on the lookup path that compilers otherwise leave as calls.
#if defined(_MSC_VER)
#define CUCKOO_INLINE __forceinline
#else
#define CUCKOO_INLINE inline __attribute__((always_inline))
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

constexpr uint64_t rotateLeft(uint64_t value, unsigned bits) {
  return (value << bits) | (value >> (64 - bits));
}

}  // namespace cuckoo
