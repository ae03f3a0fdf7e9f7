#include "core/readonly/ranges.h"

namespace cuckoo::readonly {
namespace {

// What each range holds in memory, and writes at once.
constexpr size_t kChunkSize = size_t{64} << 10;
constexpr size_t kSlotHead = sizeof(Position) + 2;

}  // namespace

Ranges::Ranges(Builder<Spool>& builder, ScratchFile& file, unsigned bits)
    : builder_(builder),
      file_(file),
      bucketsBits_(bits - builder.shape().bits),
      ranges_(((builder.header().buckets - 1) >> bucketsBits_) + 1) {
  for (Range& range : ranges_) range.waiting.renew(kChunkSize);
}

uint8_t* Ranges::slot(Position position, uint8_t fingerprint, size_t size) {
  Range& range = ranges_[bucketOf(position) >> bucketsBits_];
  if (range.waitingSize + kSlotHead + size > kChunkSize) {
    const size_t full = std::exchange(range.waitingSize, 0);
    range.written.push_back({file_.append({range.waiting.data(), full}), full});
  }
  wire::Out out(range.waiting.data() + range.waitingSize);
  range.waitingSize += kSlotHead + size;
  out.put(position);
  out.u8(fingerprint);
  out.u8(static_cast<unsigned>(size));
  return out.skip(size);
}

Bytes Ranges::next() {
  if (given_ == ranges_.size()) return {};
  const uint32_t first = given_ << bucketsBits_;
  const uint32_t count = std::min(builder_.header().buckets - first, uint32_t{1} << bucketsBits_);
  const size_t size = size_t{count} << builder_.shape().bits;
  // No range is larger than the first.
  if (given_ == 0) buckets_.renew(size);
  std::fill_n(buckets_.data(), size, 0);
  const Range range = std::move(ranges_[given_++]);
  const Block chunk(range.written.empty() ? 0 : kChunkSize);
  for (const Range::Chunk& each : range.written) {
    file_.read(each.at, chunk.data(), each.size);
    enter({chunk.data(), each.size}, first, count);
  }
  enter({range.waiting.data(), range.waitingSize}, first, count);
  return {buckets_.data(), size};
}

void Ranges::enter(Bytes slots, uint32_t firstBucket, uint32_t buckets) {
  for (wire::In in(slots); !in.atEnd();) {
    const auto position = in.get<Position>();
    const uint8_t fingerprint = in.u8();
    const Bytes record = in.bytes(in.u8());
    const uint32_t bucket = bucketOf(position) - firstBucket;
    requireIntact(bucket < buckets);
    uint8_t* bytes = buckets_.data() + (size_t{bucket} << builder_.shape().bits);
    copyBytes(builder_.claim(bytes, position, fingerprint, record.size), record);
  }
}

}  // namespace cuckoo::readonly
