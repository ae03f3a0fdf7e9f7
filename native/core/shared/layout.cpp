#include "core/shared/layout.h"

#include "core/cache/adaptive.h"
#include "core/hash/xxh64.h"
#include "core/shared/record.h"
#include "core/store/index/geometry.h"

namespace cuckoo::shared {
namespace {

// The index of a full cache stays at this load for good, where chains are still rare.
constexpr double kLoad = 0.9;
// With this many shards, a machine's processes seldom meet in one. There are fewer only if each
// would be smaller than kSmallShard.
constexpr uint64_t kUsualShards = 32;
constexpr uint64_t kSmallShard = uint64_t{128} << 10;
// A large cache gets more shards, to keep each near kLargeShard: a crash costs a shard, and some
// calls hold its lock for a time in proportion to it. But `size` and `clear` visit them all, hence
// kManyShards.
constexpr uint64_t kLargeShard = uint64_t{8} << 20;
constexpr uint64_t kManyShards = 512;
// Each shard evicts for itself, and with fewer entries would be much worse at it than the whole.
constexpr uint64_t kFewEntries = 1024;
// Refs and sizes within a shard stay far from wrapping.
constexpr uint64_t kLargestShard = uint64_t{1} << 30;
constexpr unsigned kMostSlotBits = 26;
// Room for the claims of loads in flight, however small `max` is.
constexpr unsigned kLeastSlotBits = 8;
// A queue wastes up to two pages at its ends, and moving a record takes one more.
constexpr uint32_t kSparePages = 5;
// With this many pages, the spare ones are a hundredth of a shard.
constexpr uint64_t kWantedPages = 512;
constexpr unsigned kLeastPageBits = 8;
constexpr unsigned kMostPageBits = 16;

uint64_t divideUp(uint64_t a, uint64_t b) { return (a + b - 1) / b; }

unsigned floorLog2(uint64_t number) {
  unsigned bits = 0;
  while ((number >>= 1) != 0) ++bits;
  return bits;
}

// The header for about `wanted` shards. A shard's buckets are a power of two, so the number of
// shards is what makes the index fit `max`. There can be up to twice as many as wanted.
Header withShards(const Request& request, uint64_t wanted) {
  const uint64_t bytes = request.maxBytes;
  const auto slots = static_cast<uint64_t>(request.max / kLoad) + 1;
  const unsigned slotBits = std::clamp(floorLog2(wanted == 1 ? 2 * slots - 1 : slots / wanted),
                                       kLeastSlotBits, kMostSlotBits);
  const uint64_t shards = std::max(wanted, divideUp(slots, uint64_t{1} << slotBits));

  Header header;
  header.keyCodec = request.keyCodec;
  header.valueCodec = request.valueCodec;
  header.slotBits = static_cast<uint8_t>(slotBits);
  header.pageBits = static_cast<uint8_t>(
      std::clamp(floorLog2(bytes / shards / kWantedPages), kLeastPageBits, kMostPageBits));
  header.maxBytes = bytes;
  header.seed = request.seed;
  header.max = request.max;
  header.shards = static_cast<uint32_t>(shards);
  header.checksum = header.sum();
  return header;
}

}  // namespace

Header Header::of(const Request& request) {
  const uint64_t bytes = request.maxBytes;
  const uint64_t fewest = std::max(divideUp(bytes, kLargestShard), uint64_t{1});
  uint64_t wanted = std::max(std::min(bytes / kSmallShard, kUsualShards),
                             std::min(bytes / kLargeShard, kManyShards));
  wanted = std::max(std::min(wanted, request.max / kFewEntries), fewest);
  Header header = withShards(request, wanted);
  // An entry must fit half a shard, so large ones need fewer shards.
  while (wanted > fewest && header.valid() &&
         ShardLayout(header).largestEntry < request.maxEntrySize)
    header = withShards(request, --wanted);
  return header;
}

uint64_t Header::sum() const {
  constexpr size_t kFrom = offsetof(Header, version);
  return xxh64({reinterpret_cast<const uint8_t*>(this) + kFrom, offsetof(Header, checksum) - kFrom},
               0);
}

bool Header::valid() const {
  // Two buckets, and pages of a cache line, are the least that the code can work with.
  return magic == kMagic && version == kLayoutVersion && checksum == sum() && slotBits >= 4 &&
         slotBits <= kMostSlotBits && pageBits >= 6 && pageBits <= kMostPageBits && shards >= 1 &&
         shards <= 4 * kManyShards && max >= shards && divideUp(max, shards) < 1U << slotBits &&
         maxBytes > kHeaderRoom && maxBytes / shards <= kLargestShard &&
         ShardLayout(*this).largestEntry != 0;
}

ShardLayout::ShardLayout(const Header& header)
    : slotBits(header.slotBits),
      pageBits(header.pageBits),
      keyCodec(codecIdOf(header.keyCodec)),
      valueCodec(codecIdOf(header.valueCodec)),
      shardSize(static_cast<uint32_t>((header.maxBytes - kHeaderRoom) / header.shards) & ~63U),
      linesAt(static_cast<uint32_t>(kShardHeadRoom + (sizeof(Slot) << slotBits))),
      lineRoom(Adaptive::linesFor(static_cast<uint32_t>(divideUp(header.max, header.shards)))),
      linksAt(static_cast<uint32_t>(linesAt + lineRoom * sizeof(Adaptive::Line))) {
  const uint32_t pageSize = 1U << pageBits;
  pages = (shardSize - std::min(shardSize, linksAt)) / (pageSize + 4);
  if (pages <= kSparePages) return;
  pagesAt = shardSize - pages * pageSize;
  capacity = (pages - kSparePages) * pageSize;
  // Half, so that no one entry empties its shard.
  largestEntry = std::min(capacity / 2 - Record::kLongestHead, Record::kLongestField);
}

}  // namespace cuckoo::shared
