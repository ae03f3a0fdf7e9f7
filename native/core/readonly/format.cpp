#include "core/readonly/format.h"

#include "core/hash/xxh64.h"
#include "core/snapshot/preamble.h"

namespace cuckoo::readonly {
namespace {

using snapshot::require;

uint64_t checksumOf(const Header& header, const snapshot::Preamble& preamble) {
  return xxh64({reinterpret_cast<const uint8_t*>(&header), sizeof header}, preamble.checksum());
}

}  // namespace

Header Header::read(Bytes start, CollectionKind kind, uint64_t fileSize) {
  const auto preamble = snapshot::Preamble::read(start, kind);
  require(start.size >= kHeaderRoom, "it is truncated");
  snapshot::In in(start);
  in.bytes(snapshot::kPreambleSize);
  const auto header = in.get<Header>();
  require(in.get<uint64_t>() == checksumOf(header, preamble), "its header fails the checksum");
  require(preamble.format == snapshot::newestFormat(kind) && header.keyed <= 1 &&
              header.bucketBits >= kLeastBucketBits && header.bucketBits <= kMostBucketBits &&
              header.buckets >= 1 && header.buckets <= kMostBuckets &&
              header.entries <=
                  std::min<uint64_t>(kMaxEntries, uint64_t{header.buckets} * kMostSlots) &&
              header.largeBytes <= kMostLargeBytes,
          "its header is impossible");
  require(fileSize >= header.fileSize(), "it is truncated");
  require(fileSize == header.fileSize(), "there are bytes after its end");
  return header;
}

void Header::write(CollectionKind kind, uint8_t* file) const {
  const snapshot::Preamble preamble{snapshot::newestFormat(kind), kind};
  snapshot::Out out(file);
  preamble.write(out);
  out.put(*this);
  out.put(checksumOf(*this, preamble));
}

}  // namespace cuckoo::readonly
