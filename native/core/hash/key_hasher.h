// From a key to its tag: the 32 hash bits that decide its segment and both its buckets.
#pragma once

#include "core/field.h"
#include "core/hash/fnv.h"
#include "core/hash/siphash.h"
#include "core/prng.h"

namespace cuckoo {

// Never zero, which marks an empty slot.
using Tag = uint32_t;

class KeyHasher {
 public:
  explicit KeyHasher(uint64_t seed, bool keyed = false, uint32_t tagMask = UINT32_MAX)
      : first_(keyed ? derive(seed, SeedUse::SipLow) : derive(seed, SeedUse::Fnv1a)),
        second_(keyed ? derive(seed, SeedUse::SipHigh) : derive(seed, SeedUse::Fnv1)),
        tagMask_(tagMask),
        keyed_(keyed) {}

  // Whether SipHash has replaced FNV.
  [[nodiscard]] bool keyed() const { return keyed_; }

  [[nodiscard]] CUCKOO_INLINE uint64_t hash(const Field& key) const {
    const uint64_t raw = keyed_ ? sipHash<1, 3>(first_, second_, key.bytes) : fnvPair(key.bytes);
    const uint64_t shape = uint64_t{key.bytes.size} << 4 | static_cast<uint64_t>(key.kind);
    // Raw FNV mixes its last bytes poorly, hence the finalizer.
    return mix64(raw + shape * kGolden);
  }

  [[nodiscard]] CUCKOO_INLINE Tag tag(const Field& key) const {
    const Tag tag = static_cast<Tag>(hash(key) >> 32) & tagMask_;
    return tag == 0 ? 1 : tag;
  }

 private:
  // The two multiply chains overlap, so the pair costs little more than one.
  [[nodiscard]] CUCKOO_INLINE uint64_t fnvPair(Bytes bytes) const {
    uint64_t a = first_;
    uint64_t b = second_;
    for (size_t i = 0; i < bytes.size; ++i) {
      a = Fnv64::step1a(a, bytes.data[i]);
      b = Fnv64::step1(b, bytes.data[i]);
    }
    return a ^ rotateLeft(b, 32);
  }

  uint64_t first_;
  uint64_t second_;
  uint32_t tagMask_;
  bool keyed_;
};

}  // namespace cuckoo
