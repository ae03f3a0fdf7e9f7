// XXH64, the checksum of snapshots. FNV, at a byte a step, would take longer than the snapshot.
#pragma once

#include <array>

#include "core/bytes.h"

namespace cuckoo {

inline uint64_t xxh64(Bytes input, uint64_t seed) {
  constexpr uint64_t kP1 = 0x9e3779b185ebca87;
  constexpr uint64_t kP2 = 0xc2b2ae3d27d4eb4f;
  constexpr uint64_t kP3 = 0x165667b19e3779f9;
  constexpr uint64_t kP4 = 0x85ebca77c2b2ae63;
  constexpr uint64_t kP5 = 0x27d4eb2f165667c5;
  const auto absorb = [&](uint64_t lane, uint64_t word) {
    return rotateLeft(lane + word * kP2, 31) * kP1;
  };

  size_t at = 0;
  uint64_t hash = seed + kP5;
  if (input.size >= 32) {
    std::array<uint64_t, 4> lanes = {seed + kP1 + kP2, seed + kP2, seed, seed - kP1};
    while (at + 32 <= input.size) {
      for (uint64_t& lane : lanes) {
        lane = absorb(lane, load<uint64_t>(input.data + at));
        at += 8;
      }
    }
    hash = rotateLeft(lanes[0], 1) + rotateLeft(lanes[1], 7) + rotateLeft(lanes[2], 12) +
           rotateLeft(lanes[3], 18);
    for (const uint64_t lane : lanes) hash = (hash ^ absorb(0, lane)) * kP1 + kP4;
  }
  hash += input.size;
  for (; at + 8 <= input.size; at += 8) {
    hash = rotateLeft(hash ^ absorb(0, load<uint64_t>(input.data + at)), 27) * kP1 + kP4;
  }
  if (at + 4 <= input.size) {
    hash = rotateLeft(hash ^ (load<uint32_t>(input.data + at) * kP1), 23) * kP2 + kP3;
    at += 4;
  }
  for (; at < input.size; ++at) hash = rotateLeft(hash ^ (input.data[at] * kP5), 11) * kP1;
  hash = (hash ^ (hash >> 33)) * kP2;
  hash = (hash ^ (hash >> 29)) * kP3;
  return hash ^ (hash >> 32);
}

}  // namespace cuckoo
