// From a key to its tag: the 32 hash bits that decide its segment and both its buckets.
#pragma once

#include <algorithm>

#include "core/base/field.h"
#include "core/base/prng.h"
#include "core/hash/fnv.h"
#include "core/hash/siphash.h"

namespace cuckoo {

// Never zero, which marks an empty slot.
using Tag = uint32_t;

struct Key {
  Field field;
  Tag tag = 0;
};

class KeyHasher {
 public:
  explicit KeyHasher(uint64_t seed, bool keyed = false, uint32_t tagMask = UINT32_MAX)
      : first_(keyed ? derive(seed, SeedUse::SipLow) : derive(seed, SeedUse::Fnv1a)),
        second_(keyed ? derive(seed, SeedUse::SipHigh) : derive(seed, SeedUse::Fnv1)),
        tagMask_(tagMask),
        keyed_(keyed) {}

  // Whether SipHash has replaced FNV.
  [[nodiscard]] bool keyed() const { return keyed_; }

  bool operator==(const KeyHasher& other) const {
    return first_ == other.first_ && second_ == other.second_ && tagMask_ == other.tagMask_ &&
           keyed_ == other.keyed_;
  }

  [[nodiscard]] CUCKOO_INLINE uint64_t hash(const Field& key) const {
    if (keyed_) return finish(keyedHash(key.bytes), key);
    FnvPair pair{first_, second_};
    for (size_t i = 0; i < key.bytes.size; ++i) pair.add(key.bytes.data[i]);
    return finish(pair.sum(), key);
  }

  [[nodiscard]] Tag tagOf(uint64_t hash) const {
    const Tag tag = static_cast<Tag>(hash >> 32) & tagMask_;
    return tag == 0 ? 1 : tag;
  }

  [[nodiscard]] CUCKOO_INLINE Tag tag(const Field& key) const { return tagOf(hash(key)); }
  [[nodiscard]] CUCKOO_INLINE Key key(const Field& field) const { return {field, tag(field)}; }

  // As `tag` for each key. FNV waits for a multiply at each byte, so two keys go side by side.
  CUCKOO_INLINE void tagAll(const Field* keys, size_t count, Tag* tags) const {
    size_t i = 0;
    for (; !keyed_ && i + 1 < count; i += 2) {
      const Bytes one = keys[i].bytes;
      const Bytes two = keys[i + 1].bytes;
      FnvPair ofOne{first_, second_};
      FnvPair ofTwo = ofOne;
      const size_t both = std::min(one.size, two.size);
      for (size_t at = 0; at < both; ++at) {
        ofOne.add(one.data[at]);
        ofTwo.add(two.data[at]);
      }
      for (size_t at = both; at < one.size; ++at) ofOne.add(one.data[at]);
      for (size_t at = both; at < two.size; ++at) ofTwo.add(two.data[at]);
      tags[i] = tagOf(finish(ofOne.sum(), keys[i]));
      tags[i + 1] = tagOf(finish(ofTwo.sum(), keys[i + 1]));
    }
    for (; i < count; ++i) tags[i] = tagOutOfLine(keys[i].kind, keys[i].bytes);
  }

  // The key of a string, which views `narrow` if every unit fits a byte, and otherwise `units`.
  // FNV waits for a multiply at each byte, and narrowing meanwhile costs nothing.
  CUCKOO_INLINE Key text(const char16_t* units, size_t count, uint8_t* narrow) const {
    FnvPair pair{first_, second_};
    for (size_t i = 0; i < count; ++i) {
      const char16_t unit = units[i];
      if (unit > 0xff)
        return keyOutOfLine({Kind::Utf16, {reinterpret_cast<const uint8_t*>(units), 2 * count}});
      narrow[i] = static_cast<uint8_t>(unit);
      pair.add(static_cast<uint8_t>(unit));
    }
    const Field field{Kind::Latin1, {narrow, count}};
    return keyed_ ? keyOutOfLine(field) : Key{field, tagOf(finish(pair.sum(), field))};
  }

 private:
  // The two multiply chains overlap, so the pair costs little more than one.
  struct FnvPair {
    uint64_t a;
    uint64_t b;

    CUCKOO_INLINE void add(uint8_t byte) {
      a = Fnv64::step1a(a, byte);
      b = Fnv64::step1(b, byte);
    }
    [[nodiscard]] uint64_t sum() const { return a ^ rotateLeft(b, 32); }
  };

  // Raw FNV mixes its last bytes poorly, hence the finalizer.
  static uint64_t finish(uint64_t raw, const Field& key) {
    const uint64_t shape = uint64_t{key.bytes.size} << 4 | static_cast<uint64_t>(key.kind);
    return mix64(raw + shape * kGolden);
  }

  [[nodiscard]] CUCKOO_NOINLINE uint64_t keyedHash(Bytes bytes) const {
    return sipHash<1, 3>(first_, second_, bytes);
  }
  [[nodiscard]] CUCKOO_NOINLINE Tag tagOutOfLine(Kind kind, Bytes bytes) const {
    return tag({kind, bytes});
  }
  [[nodiscard]] CUCKOO_INLINE Key keyOutOfLine(const Field& field) const {
    return {field, tagOutOfLine(field.kind, field.bytes)};
  }

  uint64_t first_;
  uint64_t second_;
  uint32_t tagMask_;
  bool keyed_;
};

}  // namespace cuckoo
