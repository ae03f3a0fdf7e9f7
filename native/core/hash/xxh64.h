// XXH64, the checksum of snapshots. FNV, at a byte a step, would take longer than the snapshot.
#pragma once

#include <algorithm>
#include <array>

#include "core/base/bytes.h"

namespace cuckoo {

class Xxh64 {
 public:
  explicit Xxh64(uint64_t seed = 0) : lanes_{seed + kP1 + kP2, seed + kP2, seed, seed - kP1} {}

  Xxh64& add(Bytes input) {
    const size_t buffered = total_ % kStripe;
    total_ += input.size;
    size_t at = 0;
    if (buffered != 0) {
      at = std::min(input.size, kStripe - buffered);
      copyBytes(rest_.data() + buffered, {input.data, at});
      if (buffered + at < kStripe) return *this;
      absorbStripes({rest_.data(), kStripe});
    }
    at += absorbStripes({input.data + at, input.size - at});
    copyBytes(rest_.data(), {input.data + at, input.size - at});
    return *this;
  }

  [[nodiscard]] uint64_t digest() const {
    // Until there is a whole stripe, that lane is the seed.
    uint64_t hash = lanes_[2] + kP5;
    if (total_ >= kStripe) {
      hash = rotateLeft(lanes_[0], 1) + rotateLeft(lanes_[1], 7) + rotateLeft(lanes_[2], 12) +
             rotateLeft(lanes_[3], 18);
      for (const uint64_t lane : lanes_) hash = (hash ^ absorb(0, lane)) * kP1 + kP4;
    }
    hash += total_;
    const size_t size = total_ % kStripe;
    size_t at = 0;
    for (; at + 8 <= size; at += 8) {
      hash = rotateLeft(hash ^ absorb(0, load<uint64_t>(&rest_[at])), 27) * kP1 + kP4;
    }
    if (at + 4 <= size) {
      hash = rotateLeft(hash ^ (load<uint32_t>(&rest_[at]) * kP1), 23) * kP2 + kP3;
      at += 4;
    }
    for (; at < size; ++at) hash = rotateLeft(hash ^ (rest_[at] * kP5), 11) * kP1;
    hash = (hash ^ (hash >> 33)) * kP2;
    hash = (hash ^ (hash >> 29)) * kP3;
    return hash ^ (hash >> 32);
  }

 private:
  static constexpr uint64_t kP1 = 0x9e3779b185ebca87;
  static constexpr uint64_t kP2 = 0xc2b2ae3d27d4eb4f;
  static constexpr uint64_t kP3 = 0x165667b19e3779f9;
  static constexpr uint64_t kP4 = 0x85ebca77c2b2ae63;
  static constexpr uint64_t kP5 = 0x27d4eb2f165667c5;
  static constexpr size_t kStripe = 32;

  static uint64_t absorb(uint64_t lane, uint64_t word) {
    return rotateLeft(lane + word * kP2, 31) * kP1;
  }

  // Returns how many bytes it took.
  size_t absorbStripes(Bytes input) {
    std::array<uint64_t, 4> lanes = lanes_;  // a local, which no load can alias
    size_t at = 0;
    while (at + kStripe <= input.size) {
      for (uint64_t& lane : lanes) {
        lane = absorb(lane, load<uint64_t>(input.data + at));
        at += 8;
      }
    }
    lanes_ = lanes;
    return at;
  }

  std::array<uint64_t, 4> lanes_;
  std::array<uint8_t, kStripe> rest_{};
  uint64_t total_ = 0;
};

inline uint64_t xxh64(Bytes input, uint64_t seed) { return Xxh64(seed).add(input).digest(); }

}  // namespace cuckoo
