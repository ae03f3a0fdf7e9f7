#include "core/readonly/table.h"

#include <array>
#include <tuple>

#include "core/os/files.h"
#include "core/readonly/verifier.h"

namespace cuckoo::readonly {

using wire::require;

Table::Table(Image image, CollectionKind kind)
    : image_(std::move(image)),
      header_(image_.read([&] { return Header::read(image_.bytes(), kind, image_.size); })),
      hasher_(header_.hashSeed, header_.keyed != 0),
      kind_(kind) {}

double Table::capacity() const {
  if (header_.slotBytes == 0) return 0;
  const double room = static_cast<double>(header_.buckets) * static_cast<double>(bucketSize() - 1);
  return std::floor(size() * room / static_cast<double>(header_.slotBytes));
}

size_t Table::bytes() const { return image_.file != nullptr ? os::kMappingCountsAs : image_.size; }

Bytes Table::follow(Bytes link) const {
  wire::In in(link);
  const uint8_t* bytes = in.bytes(kLinkSize).data;
  const uint64_t offset = load<uint32_t>(bytes + 1) | uint64_t{bytes[5]} << 32;
  require(offset < header_.largeBytes, "a link leads out of the file");
  const uint8_t* record = image_.data.get() + header_.largeAt() + offset;
  for (size_t line = 0; line < bytes[6]; ++line) prefetch(record, line * kCacheLine);
  return {record, static_cast<size_t>(header_.largeBytes - offset)};
}

// Unlike a single lookup, a batch has enough misses to overlap, and fetches only the lines it
// needs.
void Table::prefetchEntries(const Tag* tags, size_t count, Candidates* /*unused*/) const {
  std::array<Buckets, kBatchLimit> buckets;
  for (size_t i = 0; i < count; ++i) buckets[i] = bucketsOf(tags[i]);
  for (size_t i = 0; i < count; ++i) {
    prefetch(buckets[i].first);
    prefetch(buckets[i].second);
  }
  std::array<Bytes, kBatchLimit> slots;
  size_t found = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint8_t* likely =
        match(buckets[i].first, tags[i]) != 0 ? buckets[i].first : buckets[i].second;
    const uint32_t matches = match(likely, tags[i]);
    if (matches != 0) slots[found++] = slotBytes(likely, lowestBit(matches));
  }
  if (bucketSize() > kCacheLine) {
    for (size_t i = 0; i < found; ++i) {
      prefetch(slots[i].data);
      prefetch(slots[i].data, std::min(slots[i].size, kCacheLine) - 1);
    }
  }
  if (header_.largeBytes == 0) return;
  for (size_t i = 0; i < found; ++i) std::ignore = recordIn(slots[i]);
}

Position Table::positionOf(uint32_t index) const {
  return load<Position>(image_.data.get() + header_.orderAt() + sizeof(Position) * index);
}

void Table::prefetchEntry(uint32_t index) const {
  const size_t start = size_t{bucketOf(positionOf(index))} << header_.bucketBits;
  for (size_t at = 0; at < bucketSize(); at += kCacheLine) prefetch(bucket(0), start + at);
}

Entry Table::entry(uint32_t index) const {
  const Position position = positionOf(index);
  require(bucketOf(position) < header_.buckets &&
              slotOf(position) < countOf(bucket(bucketOf(position))),
          "its order names an empty slot");
  wire::In in(recordIn(slotBytes(bucket(bucketOf(position)), slotOf(position))));
  const unsigned kinds = in.u8();
  const Field key = wire::readField(in, kinds & 15, Role::Key, codecIdOf(header_.keyCodec));
  return {key, valueOf({in.rest(), kinds >> 4}, key), {}};
}

void Table::verify() const {
  for (Verifier verifier(*this); verifier.step();) {
  }
}

void Table::verify(uint64_t checksum) const {
  const auto stored = load<uint64_t>(image_.data.get() + image_.size - sizeof checksum);
  image_.checkUnchanged();
  require(checksum == stored, "it fails its checksum");
}

}  // namespace cuckoo::readonly
