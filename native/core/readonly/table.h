// A map or set that is built once and then only read, straight from the bytes of its file.
#pragma once

#include "core/readonly/format.h"
#include "core/readonly/image.h"
#include "core/store/records/log.h"
#include "core/wire/fields.h"

namespace cuckoo::readonly {

// It has the members of Store that only read, so that batches, scans and bulk operations serve
// both. Only the header has been checked. Every other offset is bounded when it is used, and a call
// that meets an impossible record throws a wire::Error. Its bytes may change at any moment, so
// lookups and walks, and the use of the fields that they give, belong within Image::read.
class Table {
 public:
  // A record whose key has been read.
  struct Record {
    Bytes rest;  // from its value to the end of whatever holds it
    unsigned valueKind = 0;

    [[nodiscard]] bool found() const { return rest.data != nullptr; }
  };

  // A batch's lookups start afresh, so prefetchEntries has nothing to tell them.
  struct Candidates {};

  // Reads only the header.
  Table(Image image, CollectionKind kind);

  [[nodiscard]] CollectionKind kind() const { return kind_; }
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const Image& image() const { return image_; }
  [[nodiscard]] const KeyHasher& hasher() const { return hasher_; }
  [[nodiscard]] uint32_t size() const { return header_.entries; }
  [[nodiscard]] static uint64_t changes() { return 0; }
  // How many entries like its own would fill every byte of the buckets.
  [[nodiscard]] double capacity() const;
  // The memory to report to the garbage collector. A mapped file is not this process's own.
  [[nodiscard]] size_t bytes() const;

  [[nodiscard]] CUCKOO_INLINE Record recordOf(const Key& key) const {
    const Buckets buckets = bucketsOf(key.tag);
    prefetchWhole(buckets);
    return search(buckets, key);
  }

  [[nodiscard]] CUCKOO_INLINE Field valueOf(Record record, const Field& /*key*/) const {
    wire::In in(record.rest);
    return wire::readField(in, record.valueKind, Role::Value, codecIdOf(header_.valueCodec));
  }

  // Starts loading all that lookups of up to 64 tags will read.
  void prefetchEntries(const Tag* tags, size_t count, Candidates* /*unused*/) const;

  [[nodiscard]] CUCKOO_INLINE Record recordOf(const Key& key, Candidates /*unused*/) const {
    return search(bucketsOf(key.tag), key);
  }

  // `index` counts in insertion order, and must be below size().
  [[nodiscard]] Entry entry(uint32_t index) const;
  void prefetchEntry(uint32_t index) const;

  // As Store::walk. An entry's sequence number is its index.
  template <class Visit>
  CUCKOO_INLINE void walk(unsigned /*queue*/, Cursor& cursor, Visit visit) const {
    for (bool more = true; more && cursor.sequence < size();) {
      const auto index = static_cast<uint32_t>(cursor.sequence++);
      // Large records lie in insertion order, so the processor fetches those ahead by itself.
      if (size() - index > kWalkAhead) prefetchEntry(index + kWalkAhead);
      more = visit(entry(index), index);
    }
  }
  template <class Visit>
  CUCKOO_INLINE void forEachEntry(Visit visit) const {
    Cursor cursor;
    walk(0, cursor, [&](const Entry& entry, uint32_t index) { return visit(index, entry, index); });
  }

  // Throws unless every byte is as it was written.
  void verify() const;
  // The same, given the XXH64 of all but the last eight.
  void verify(uint64_t checksum) const;

 private:
  // A walk starts loading the bucket of the entry this far ahead.
  static constexpr uint32_t kWalkAhead = 16;

  struct Buckets {
    const uint8_t* first;
    const uint8_t* second;
  };

  [[nodiscard]] CUCKOO_INLINE const uint8_t* bucket(uint32_t index) const {
    return image_.data.get() + kHeaderRoom + (size_t{index} << header_.bucketBits);
  }
  [[nodiscard]] CUCKOO_INLINE size_t bucketSize() const { return size_t{1} << header_.bucketBits; }
  [[nodiscard]] CUCKOO_INLINE Buckets bucketsOf(Tag tag) const {
    const Geometry geometry{header_.buckets};
    return {bucket(geometry.firstBucket(tag)), bucket(geometry.secondBucket(tag))};
  }

  CUCKOO_INLINE void prefetchWhole(Buckets buckets) const {
    for (size_t at = 0; at < bucketSize(); at += kCacheLine) {
      prefetch(buckets.first, at);
      prefetch(buckets.second, at);
    }
  }

  CUCKOO_INLINE static unsigned countOf(const uint8_t* bucket) { return bucket[0] & kMostSlots; }

  // A bit for each slot that has the tag's fingerprint.
  CUCKOO_INLINE static uint32_t match(const uint8_t* bucket, Tag tag) {
    return (matchSixteenBytes(bucket, fingerprintOf(tag)) >> 1) & ((1U << countOf(bucket)) - 1);
  }

  // From a slot's record, or its link, to the end of the bucket. It is never empty.
  [[nodiscard]] CUCKOO_INLINE Bytes slotBytes(const uint8_t* bucket, unsigned slot) const {
    const size_t offset = bucket[1 + countOf(bucket) + slot] & (bucketSize() - 1);
    return {bucket + offset, bucketSize() - offset};
  }

  // The large record of a link, to the end of all of them. Starts loading it.
  [[nodiscard]] Bytes follow(Bytes link) const;
  [[nodiscard]] CUCKOO_INLINE Bytes recordIn(Bytes slot) const {
    return slot.data[0] == kLink ? follow(slot) : slot;
  }

  [[nodiscard]] CUCKOO_INLINE Record search(const uint8_t* bucket, const Key& key) const {
    const Kind kind = key.field.kind;
    for (const unsigned slot : SetBits(match(bucket, key.tag))) {
      wire::In in(recordIn(slotBytes(bucket, slot)));
      const unsigned kinds = in.u8();
      if (static_cast<Kind>(kinds & 15) == kind && wire::readUnchecked(in, kind) == key.field)
        return {in.rest(), kinds >> 4};
    }
    return {};
  }

  // Most keys are in their first bucket, and their hits need not wait for the slower of two loads.
  [[nodiscard]] CUCKOO_INLINE Record search(Buckets buckets, const Key& key) const {
    const Record record = search(buckets.first, key);
    return CUCKOO_LIKELY(record.found()) ? record : search(buckets.second, key);
  }

  [[nodiscard]] Position positionOf(uint32_t index) const;

  Image image_;
  Header header_;
  KeyHasher hasher_;
  CollectionKind kind_;
};

}  // namespace cuckoo::readonly
