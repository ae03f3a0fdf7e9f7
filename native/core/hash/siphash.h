// SipHash, the keyed hash that a store falls back on when keys collide under FNV.
#pragma once

#include "core/base/bytes.h"

namespace cuckoo {

// The store uses 1 and 3 rounds. The published test vectors are for 2 and 4.
template <int WordRounds, int FinalRounds>
uint64_t sipHash(uint64_t keyLow, uint64_t keyHigh, Bytes input) {
  uint64_t v0 = keyLow ^ 0x736f6d6570736575;
  uint64_t v1 = keyHigh ^ 0x646f72616e646f6d;
  uint64_t v2 = keyLow ^ 0x6c7967656e657261;
  uint64_t v3 = keyHigh ^ 0x7465646279746573;
  const auto rounds = [&](int count) {
    for (; count > 0; --count) {
      v0 += v1;
      v2 += v3;
      v1 = rotateLeft(v1, 13) ^ v0;
      v3 = rotateLeft(v3, 16) ^ v2;
      v0 = rotateLeft(v0, 32) + v3;
      v2 += v1;
      v1 = rotateLeft(v1, 17) ^ v2;
      v3 = rotateLeft(v3, 21) ^ v0;
      v2 = rotateLeft(v2, 32);
    }
  };
  const auto absorb = [&](uint64_t word) {
    v3 ^= word;
    rounds(WordRounds);
    v0 ^= word;
  };

  size_t at = 0;
  for (; at + 8 <= input.size; at += 8) absorb(load<uint64_t>(input.data + at));
  uint64_t rest = uint64_t{input.size} << 56;
  for (unsigned shift = 0; at < input.size; ++at, shift += 8) {
    rest |= uint64_t{input.data[at]} << shift;
  }
  absorb(rest);
  v2 ^= 0xff;
  rounds(FinalRounds);
  return v0 ^ v1 ^ v2 ^ v3;
}

}  // namespace cuckoo
