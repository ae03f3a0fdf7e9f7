// An entry, or the claim of a load, in a shard's pages.
#pragma once

#include "core/hash/xxh64.h"
#include "core/shared/pages.h"

namespace cuckoo::shared {

// A checked copy of a record's head. In the pages a record is these fields, with their sizes in
// bytes and no padding:
//   tag 4, key size 3, value size 3, kinds 1, checksum 4, Meta 1 or 17, key, value
struct Record {
  static constexpr uint32_t kMetaAt = 15;
  static constexpr uint32_t kLongestHead = kMetaAt + 17;
  static constexpr uint32_t kLongestField = (1U << 24) - 1;
  // No value is shared by reference, which leaves that kind to mark a claim.
  static constexpr Kind kClaim = Kind::Reference;
  // A claim's value is its ticket and its owner's id.
  static constexpr uint32_t kClaimSize = 16;

  Ref ref = kNoRef;
  Ref keyAt = kNoRef;
  Tag tag = 0;  // 0 once it is dead
  uint32_t keySize = 0;
  uint32_t valueSize = 0;
  Kind keyKind = Kind::Undefined;
  Kind valueKind = Kind::Undefined;
  Meta meta;
  uint32_t checksum = 0;  // of the value

  [[nodiscard]] bool found() const { return ref != kNoRef; }
  [[nodiscard]] bool dead() const { return tag == 0; }
  [[nodiscard]] bool isClaim() const { return valueKind == kClaim; }
  [[nodiscard]] uint32_t size() const {
    return kMetaAt + static_cast<uint32_t>(Meta::sizeFor(meta.flags)) + keySize + valueSize;
  }

  // The head of a record that has yet to be written. Neither field may exceed kLongestField.
  static Record of(const Key& key, const Field& value, const Meta& meta) {
    return {kNoRef,
            kNoRef,
            key.tag,
            static_cast<uint32_t>(key.field.bytes.size),
            static_cast<uint32_t>(value.bytes.size),
            key.field.kind,
            value.kind,
            meta};
  }

  CUCKOO_INLINE static Record read(const Pages& pages, Ref ref, const ShardLayout& layout) {
    std::array<uint8_t, kLongestHead> head;
    Ref next = pages.read(ref, head.data(), kMetaAt + 1);
    require((head[kMetaAt] & ~(Meta::kUsesMask | Meta::kInMain | Meta::kTimed)) == 0);
    if (Meta{head[kMetaAt]}.timed())
      next = pages.read(next, &head[kMetaAt + 1], kLongestHead - kMetaAt - 1);
    const Record record{ref,
                        next,
                        load<Tag>(head.data()),
                        load<uint32_t>(&head[4]) & kLongestField,
                        load<uint32_t>(&head[7]) & kLongestField,
                        static_cast<Kind>(head[10] & 15),
                        static_cast<Kind>(head[10] >> 4),
                        Meta::read(&head[kMetaAt]),
                        load<uint32_t>(&head[11])};
    require(record.keySize + record.valueSize <= layout.largestEntry && record.keyKind != kClaim &&
            isValidSize(record.keyKind, record.keySize) &&
            isValidSize(record.valueKind, record.valueSize));
    return record;
  }

  void writeHead(Pages& pages) const {
    std::array<uint8_t, kLongestHead> head;
    store(head.data(), tag);
    store(&head[4], keySize);
    store(&head[7], valueSize);
    head[10] = static_cast<uint8_t>(static_cast<unsigned>(keyKind) |
                                    static_cast<unsigned>(valueKind) << 4);
    store(&head[11], checksum);
    pages.write(ref, {head.data(), kMetaAt + meta.write(&head[kMetaAt]).size});
  }

  // Writes the whole record. The checksum is of the stored bytes, since another thread may be
  // changing the given ones.
  void write(Pages& pages, const Field& key, const Field& value) {
    const Ref start = pages.write(pages.skip(ref, size() - keySize - valueSize), key.bytes);
    pages.write(start, value.bytes);
    Xxh64 sum(static_cast<uint64_t>(valueKind));
    pages.walk(start, valueSize,
               [&](const uint8_t* bytes, size_t /*done*/, size_t part) { sum.add({bytes, part}); });
    checksum = static_cast<uint32_t>(sum.digest());
    writeHead(pages);
  }

  CUCKOO_INLINE Field readValue(const Pages& pages, uint8_t* to) const {
    pages.read(valueAt(pages), to, valueSize);
    const Field value{valueKind, {to, valueSize}};
    require(checksum ==
            static_cast<uint32_t>(xxh64(value.bytes, static_cast<uint64_t>(valueKind))));
    return value;
  }

  // The flags are one byte, which no crash can tear, so this needs no Shard::willChange.
  CUCKOO_INLINE void writeFlags(Pages& pages) const {
    *pages.address(pages.skip(ref, kMetaAt)) = meta.flags;
  }

  [[nodiscard]] CUCKOO_INLINE Ref valueAt(const Pages& pages) const {
    return pages.skip(keyAt, keySize);
  }
  [[nodiscard]] CUCKOO_INLINE bool hasKey(const Pages& pages, const Field& key) const {
    return keyKind == key.kind && keySize == key.bytes.size && pages.holds(keyAt, key.bytes);
  }
  [[nodiscard]] bool hasValue(const Pages& pages, const Field& value) const {
    return valueKind == value.kind && valueSize == value.bytes.size &&
           pages.holds(valueAt(pages), value.bytes);
  }

 private:
  // Whether a field of this size can be made a JavaScript value.
  CUCKOO_INLINE static bool isValidSize(Kind kind, uint32_t size) {
    if (kind == Kind::Latin1 || kind == Kind::Binary) return true;
    if (kind == Kind::Int32) return size == 4;
    if (kind == Kind::Float64) return size == 8;
    if (kind == Kind::Utf16) return size % 2 == 0;
    if (kind == Kind::PositiveBigInt || kind == Kind::NegativeBigInt) return size % 8 == 0;
    return kind == kClaim ? size == kClaimSize : kind <= Kind::True && size == 0;
  }
};

}  // namespace cuckoo::shared
