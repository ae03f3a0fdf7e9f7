#include "core/readonly/builder.h"

#include "core/hash/xxh64.h"

namespace cuckoo::readonly {
namespace {

// Puts what the builder deals straight in its place.
struct WholeFile {
  Builder<const Store>& builder;
  unsigned bucketBits;
  uint8_t* buckets;
  uint8_t* largeRecords;

  CUCKOO_INLINE void expect(uint32_t index, size_t size) const {
    builder.expectClaims(buckets, index, size);
  }
  [[nodiscard]] CUCKOO_INLINE uint8_t* slot(Position position, uint8_t fingerprint,
                                            size_t size) const {
    uint8_t* bucket = buckets + (size_t{bucketOf(position)} << bucketBits);
    return builder.claim(bucket, position, fingerprint, size);
  }
  void large(const Entry& entry, uint64_t offset) const {
    wire::Out out(largeRecords + offset);
    writeRecord(out, entry);
  }
};

}  // namespace

Table build(const Store& entries, const BuildOptions& options) {
  const CollectionKind kind = entries.kind() == CollectionKind::Set ? CollectionKind::ReadonlySet
                                                                    : CollectionKind::ReadonlyMap;
  Builder builder(entries, options);
  while (!builder.plan()) {
  }
  const Header& header = builder.header();
  // Its buckets take no memory until they are written, by when the placement has been freed.
  Block file(header.fileSize());
  while (!builder.writeOrder(file.data() + header.orderAt())) {
  }
  WholeFile sink{builder, header.bucketBits, file.data() + kHeaderRoom,
                 file.data() + header.largeAt()};
  while (!builder.deal(sink)) {
  }
  header.write(kind, file.data());
  const Bytes summed{file.data(), file.size() - sizeof(uint64_t)};
  store(file.data() + summed.size, xxh64(summed, 0));
  return {Image::of(std::move(file)), kind};
}

}  // namespace cuckoo::readonly
