#include "core/readonly/format.h"

#include "core/hash/xxh64.h"
#include "core/wire/preamble.h"

namespace cuckoo::readonly {
namespace {

using wire::require;

uint64_t checksumOf(const Header& header, const wire::Preamble& preamble) {
  return xxh64({reinterpret_cast<const uint8_t*>(&header), sizeof header}, preamble.checksum());
}

}  // namespace

Header Header::read(Bytes start, CollectionKind kind, uint64_t fileSize) {
  const auto preamble = wire::Preamble::read(start, kind);
  require(start.size >= kHeaderRoom, "it is truncated");
  wire::In in(start);
  in.bytes(wire::kPreambleSize);
  const auto header = in.get<Header>();
  require(in.get<uint64_t>() == checksumOf(header, preamble), "its header fails the checksum");
  require(preamble.format == wire::newestFormat(kind) && header.keyed <= 1 &&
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
  const wire::Preamble preamble{wire::newestFormat(kind), kind};
  wire::Out out(file);
  preamble.write(out);
  out.put(*this);
  out.put(checksumOf(*this, preamble));
}

}  // namespace cuckoo::readonly
