// The bytes of one record in a chunk.
#pragma once

#include <algorithm>

#include "core/base/field.h"
#include "core/base/ref.h"
#include "core/base/simd.h"
#include "core/hash/key_hasher.h"

namespace cuckoo {

// Records are multiples of four bytes and start with a header word whose low bits give the form:
//
//   Short     header, stamp, meta, key, value
//   Wide      header, stamp, key size, value size, tag, meta, then key and value or a blob id
//   Stub      header, stamp, ref    keeps the place in line of an entry that lies elsewhere
//   Dead      header                whose other bits are its size
//
// The stamp is the record's sequence number, less the base of its chunk. A record in the overflow
// log has its stub's ref there instead.
class Record {
 public:
  enum class Form : uint8_t { Short = 0, Wide = 1, Stub = 2, Dead = 3 };

  // Also the least size of an entry's record, so that any can become a stub.
  static constexpr uint32_t kStubSize = 12;
  // The header words and the meta of any record lie within this many bytes.
  static constexpr uint32_t kLongestHead = 52;
  static constexpr uint32_t kNoBlob = UINT32_MAX;

  Record() = default;
  explicit Record(uint8_t* start) : start_(start) {}

  [[nodiscard]] bool found() const { return start_ != nullptr; }
  [[nodiscard]] uint8_t* start() const { return start_; }
  [[nodiscard]] Form form() const { return static_cast<Form>(header() & 3); }
  [[nodiscard]] uint32_t stamp() const { return word(1); }
  void setStamp(uint32_t stamp) { setWord(1, stamp); }

  [[nodiscard]] CUCKOO_INLINE uint32_t size() const {
    if (CUCKOO_LIKELY(form() == Form::Short)) {
      return padded(kShortHead + metaSize() + shortKeySize() + shortValueSize());
    }
    if (form() == Form::Dead) return header() & ~3U;
    if (form() == Form::Stub) return kStubSize;
    return padded(kWideHead + metaSize() + (inBlob() ? 4 : word(2) + word(3)));
  }

  static uint32_t sizeFor(const Entry& entry, bool inBlob) {
    const size_t payload = inBlob ? 4 : entry.key.bytes.size + entry.value.bytes.size;
    return padded((isShort(entry, inBlob) ? kShortHead : kWideHead) + entry.meta.size + payload);
  }

  // Whether it is a short record with this much meta, and a key of this kind and size.
  [[nodiscard]] CUCKOO_INLINE bool isShortWith(const Field& key, uint32_t metaSize) const {
    constexpr uint32_t kMask =
        3U | 15U << kKeyKindAt | 31U << kMetaSizeAt | kMaxShortKey << kKeySizeAt;
    const uint64_t wanted = static_cast<uint64_t>(key.kind) << kKeyKindAt |
                            metaSize << kMetaSizeAt | uint64_t{key.bytes.size} << kKeySizeAt;
    return (header() & kMask) == wanted;
  }

  // As shortEntry, for a record that isShortWith has accepted. The addresses then follow from the
  // arguments, and need not wait for the header to be loaded.
  [[nodiscard]] CUCKOO_INLINE Entry shortEntryWith(const Field& key, uint32_t metaSize) const {
    return entryAt(start_ + kShortHead + metaSize, key.bytes.size, shortValueSize());
  }

  [[nodiscard]] uint8_t* meta() const {
    return start_ + (form() == Form::Short ? kShortHead : kWideHead);
  }

  [[nodiscard]] CUCKOO_INLINE Entry shortEntry() const {
    return entryAt(start_ + kShortHead + metaSize(), shortKeySize(), shortValueSize());
  }

  // `findBlob` gives the bytes of the blob with an id.
  template <class FindBlob>
  [[nodiscard]] CUCKOO_INLINE Entry entry(FindBlob findBlob) const {
    if (form() == Form::Short) return shortEntry();
    return entryAt(inBlob() ? findBlob(blob()) : afterMeta(), word(2), word(3));
  }
  [[nodiscard]] const uint8_t* afterMeta() const { return meta() + metaSize(); }

  [[nodiscard]] uint32_t blob() const {
    return form() == Form::Wide && inBlob() ? load<uint32_t>(afterMeta()) : kNoBlob;
  }

  // Wide records keep their tag, so that moving one never hashes a long key.
  [[nodiscard]] CUCKOO_INLINE Tag tag(const KeyHasher& hasher) const {
    return form() == Form::Wide ? word(4) : hasher.tag(shortEntry().key);
  }
  // 0 if it keeps none.
  [[nodiscard]] CUCKOO_INLINE Tag keptTag() const { return form() == Form::Wide ? word(4) : 0; }
  void setWideTag(Tag tag) { setWord(4, tag); }

  [[nodiscard]] Ref stubTarget() const { return word(2); }
  void makeStub(Ref target) {
    setWord(0, static_cast<uint32_t>(Form::Stub));
    setWord(2, target);
  }

  void makeDead(uint32_t size) { setWord(0, size | static_cast<uint32_t>(Form::Dead)); }

  // Writes all but the stamp. The entry must not view this record.
  CUCKOO_INLINE void write(const Entry& entry, Tag tag, uint32_t blob) {
    const auto keySize = static_cast<uint32_t>(entry.key.bytes.size);
    const auto valueSize = static_cast<uint32_t>(entry.value.bytes.size);
    const uint32_t common = static_cast<uint32_t>(entry.key.kind) << kKeyKindAt |
                            static_cast<uint32_t>(entry.value.kind) << kValueKindAt |
                            static_cast<uint32_t>(entry.meta.size) << kMetaSizeAt;
    if (isShort(entry, blob != kNoBlob)) {
      setWord(0, common | keySize << kKeySizeAt | valueSize << kValueSizeAt);
    } else {
      setWord(0, common | static_cast<uint32_t>(Form::Wide) | (blob != kNoBlob ? kInBlob : 0));
      setWord(2, keySize);
      setWord(3, valueSize);
      setWideTag(tag);
    }
    uint8_t* payload = copyBytes(meta(), entry.meta);
    if (blob != kNoBlob) {
      store(payload, blob);
    } else {
      copyBytes(copyBytes(payload, entry.key.bytes), entry.value.bytes);
    }
  }

 private:
  // Header bits: form 2, key kind 4, value kind 4, meta size 5, key size 8, value size 9.
  static constexpr unsigned kKeyKindAt = 2;
  static constexpr unsigned kValueKindAt = 6;
  static constexpr unsigned kMetaSizeAt = 10;
  static constexpr unsigned kKeySizeAt = 15;
  static constexpr unsigned kValueSizeAt = 23;
  static constexpr uint32_t kMaxShortKey = 255;
  static constexpr uint32_t kMaxShortValue = 511;
  static constexpr uint32_t kInBlob = 1U << kKeySizeAt;  // a wide header has no sizes
  static constexpr uint32_t kShortHead = 8;
  static constexpr uint32_t kWideHead = 20;

  static uint32_t padded(size_t size) {
    return std::max(kStubSize, static_cast<uint32_t>(size + 3) & ~3U);
  }
  static bool isShort(const Entry& entry, bool inBlob) {
    return !inBlob && entry.key.bytes.size <= kMaxShortKey &&
           entry.value.bytes.size <= kMaxShortValue;
  }

  [[nodiscard]] uint32_t word(size_t i) const { return load<uint32_t>(start_ + 4 * i); }
  void setWord(size_t i, uint32_t value) { store(start_ + 4 * i, value); }
  [[nodiscard]] uint32_t header() const { return word(0); }
  [[nodiscard]] uint32_t metaSize() const { return (header() >> kMetaSizeAt) & 31; }
  [[nodiscard]] uint32_t shortKeySize() const { return (header() >> kKeySizeAt) & kMaxShortKey; }
  [[nodiscard]] uint32_t shortValueSize() const { return header() >> kValueSizeAt; }
  [[nodiscard]] bool inBlob() const { return (header() & kInBlob) != 0; }

  [[nodiscard]] CUCKOO_INLINE Entry entryAt(const uint8_t* key, size_t keySize,
                                            size_t valueSize) const {
    return {{static_cast<Kind>((header() >> kKeyKindAt) & 15), {key, keySize}},
            {static_cast<Kind>((header() >> kValueKindAt) & 15), {key + keySize, valueSize}},
            {meta(), metaSize()}};
  }

  uint8_t* start_ = nullptr;
};

}  // namespace cuckoo
