// SplitMix64, written out because the standard library's distributions differ between vendors.
#pragma once

#include <cstdint>

namespace cuckoo {

// A bijection in which every input bit affects every output bit.
constexpr uint64_t mix64(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// 2^64 divided by the golden ratio: odd, with well-spread bits.
constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;

// Maps 32 random bits onto [0, bound).
constexpr uint32_t scaleTo(uint32_t random, uint32_t bound) {
  return static_cast<uint32_t>((uint64_t{random} * bound) >> 32);
}

// The state is a counter, so draws can be taken back in reverse order.
struct Prng {
  uint64_t state = 0;

  uint64_t next() { return mix64(state += kGolden); }

  uint32_t below(uint32_t bound) { return scaleTo(static_cast<uint32_t>(next() >> 32), bound); }

  // Takes back the last below(bound), and returns what it gave.
  uint32_t undoBelow(uint32_t bound) {
    const auto drawn = static_cast<uint32_t>(mix64(state) >> 32);
    state -= kGolden;
    return scaleTo(drawn, bound);
  }
};

// Independent 64-bit values from one seed.
enum class SeedUse : uint8_t { Fnv1a = 1, Fnv1 = 2, SipLow = 3, SipHigh = 4, Evictions = 5 };

constexpr uint64_t derive(uint64_t seed, SeedUse use) {
  return mix64(seed + kGolden * static_cast<uint64_t>(use));
}

}  // namespace cuckoo
