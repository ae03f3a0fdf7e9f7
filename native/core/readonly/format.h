// Where everything lies in a read-only table's file. docs/internals/readonly-format.md specifies
// it.
//
//   header, buckets, order, large records, checksum
#pragma once

#include "core/base/settings.h"
#include "core/base/simd.h"
#include "core/hash/key_hasher.h"

namespace cuckoo::readonly {

// The preamble, the Header, and zeroes up to a multiple of every size of bucket.
constexpr size_t kHeaderRoom = 256;

// A bucket holds its records itself, so that a hit waits for memory only once:
//
//   count, a fingerprint for each record, an offset for each record, the records
//
// It is one, two or four cache lines, all of which a lookup fetches together.
constexpr unsigned kLeastBucketBits = 6;
constexpr unsigned kMostBucketBits = 8;
constexpr size_t kCacheLine = 64;
// With at most this many records in a bucket, its count and fingerprints fit one vector.
constexpr unsigned kMostSlots = 15;
// What a record takes of a bucket besides its own bytes: a fingerprint and an offset.
constexpr unsigned kSlotBytes = 2;

// A record starts with a byte that has the kinds of its key and value. This one instead starts a
// link to a large record: five bytes of offset, and how many cache lines to fetch from there.
constexpr uint8_t kLink = 0xff;
constexpr size_t kLinkSize = 7;
constexpr uint64_t kMostLargeBytes = uint64_t{1} << 40;

// The order is the Position of each entry: its bucket * 16 + its slot.
using Position = uint32_t;
constexpr unsigned kSlotBits = 4;
constexpr uint32_t kMostBuckets = uint32_t{1} << (32 - kSlotBits);

constexpr uint32_t bucketOf(Position position) { return position >> kSlotBits; }
constexpr unsigned slotOf(Position position) { return position & kMostSlots; }
constexpr uint8_t fingerprintOf(Tag tag) { return static_cast<uint8_t>(tag); }

// A file is written and copied in pieces of a huge page, so that the system can cache it in those.
constexpr size_t kPieceSize = size_t{2} << 20;

// The header follows the preamble, byte for byte as it is here.
struct Header {
  uint64_t seed = 0;      // the user's
  uint64_t hashSeed = 0;  // the same, unless the first attempt to build failed
  uint64_t largeBytes = 0;
  uint64_t slotBytes = 0;  // what the entries take of the buckets
  uint64_t displacements = 0;
  uint32_t entries = 0;
  uint32_t buckets = 0;
  uint32_t longestChain = 0;
  uint8_t bucketBits = 0;
  uint8_t keyed = 0;     // 1 if the hash is SipHash
  uint8_t keyCodec = 0;  // these two are as codecIdOf takes them
  uint8_t valueCodec = 0;

  // `start` is the file's first bytes, up to kHeaderRoom. Throws a wire::Error unless they are
  // the header of a table of this kind that is `fileSize` long.
  static Header read(Bytes start, CollectionKind kind, uint64_t fileSize);
  void write(CollectionKind kind, uint8_t* file) const;

  [[nodiscard]] uint64_t orderAt() const { return kHeaderRoom + (uint64_t{buckets} << bucketBits); }
  [[nodiscard]] uint64_t largeAt() const { return orderAt() + sizeof(Position) * entries; }
  // The checksum is aligned.
  [[nodiscard]] uint64_t fileSize() const { return (largeAt() + largeBytes + 7) / 8 * 8 + 8; }
};

static_assert(sizeof(Header) == 56);

// Which two buckets a tag has. They may be the same. Keeping both in one page, as the ordinary
// index does, gains nothing here, and with so few buckets in a page would lower the load.
struct Geometry {
  uint32_t buckets = 0;

  [[nodiscard]] CUCKOO_INLINE uint32_t firstBucket(Tag tag) const { return scaleTo(tag, buckets); }
  [[nodiscard]] CUCKOO_INLINE uint32_t secondBucket(Tag tag) const {
    return scaleTo(static_cast<uint32_t>(tag * kGolden >> 32), buckets);
  }
};

}  // namespace cuckoo::readonly
