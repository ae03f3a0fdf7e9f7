#include "core/readonly/builder.h"

#include "core/hash/xxh64.h"
#include "core/readonly/placement.h"

namespace cuckoo::readonly {
namespace {

// By chance an attempt fails now and then. This many failures mean keys that collide under FNV
// whatever its seed, and the later attempts use SipHash.
constexpr unsigned kFnvAttempts = 4;
// Each attempt has 1/32 more buckets than the one before.
constexpr uint64_t kGrowthShare = 32;
// The loops over the entries start loading memory for the one this far ahead.
constexpr uint32_t kAhead = 16;
// As many cache lines as a core can wait for at once.
constexpr size_t kMostLinesFetched = 32;

void writeRecord(snapshot::Out& out, const Entry& entry) {
  out.u8(snapshot::kindsOf(entry));
  snapshot::writeField(out, entry.key);
  snapshot::writeField(out, entry.value);
}

size_t recordSize(const Entry& entry) {
  snapshot::Out counter(nullptr);
  writeRecord(counter, entry);
  return counter.size();
}

// It reads the entries a few times over: for their sizes, for their tags, and to copy them.
class Builder {
 public:
  Builder(const Store& entries, const BuildOptions& options)
      : entries_(entries), costs_(entries.size()), tags_(sizeof(Tag) * entries.size()) {
    header_.seed = header_.hashSeed = options.seed;
    header_.keyCodec = options.keyCodec;
    header_.valueCodec = options.valueCodec;
    header_.entries = entries.size();
  }

  Block build(CollectionKind kind) {
    measure();
    for (unsigned attempt = 1; !tryToPlace(); ++attempt) {
      sizing_.buckets += sizing_.buckets / kGrowthShare + 1;
      header_.hashSeed = seedFromKeys();
      header_.keyed = attempt >= kFnvAttempts ? 1 : 0;
    }
    writeRecords();
    header_.write(kind, file_.data());
    const Bytes summed{file_.data(), file_.size() - sizeof(uint64_t)};
    store(file_.data() + summed.size, xxh64(summed, 0));
    return std::move(file_);
  }

 private:
  // Calls visit(entry, index) in insertion order.
  template <class Visit>
  CUCKOO_INLINE void forEachEntry(Visit visit) const {
    Cursor cursor;
    uint32_t index = 0;
    entries_.walk(0, cursor, [&](const Entry& entry, Sequence /*sequence*/) {
      visit(entry, index++);
      return true;
    });
  }

  void measure() {
    SizeCounts counts{};
    uint8_t* const costs = costs_.data();
    uint64_t largeBytes = 0;
    forEachEntry([&](const Entry& entry, uint32_t index) {
      const size_t size = recordSize(entry);
      // For now this is the record's size, capped. It becomes its cost once the shape is known.
      costs[index] = static_cast<uint8_t>(std::min(size, counts.size() - 1));
      ++counts[costs[index]];
      largeBytes += size;
    });
    sizing_ = chooseSizing(counts);
    const BucketShape shape = sizing_.shape;
    for (size_t size = 0; size < counts.size(); ++size) {
      if (shape.holds(size)) largeBytes -= size * counts[size];
      header_.slotBytes += uint64_t{shape.costOf(size)} * counts[size];
    }
    for (uint32_t i = 0; i < header_.entries; ++i)
      costs[i] = static_cast<uint8_t>(shape.costOf(costs[i]));
    header_.largeBytes = largeBytes;
    header_.bucketBits = static_cast<uint8_t>(shape.bits);
  }

  // The hash seed for the next attempt. The user's seed is usually known, so an attacker can choose
  // keys that collide under it, and under any seed that follows from it alone. But keys cannot be
  // chosen for a seed that changes whenever one of them does.
  [[nodiscard]] uint64_t seedFromKeys() const {
    uint64_t seed = header_.hashSeed;
    forEachEntry([&](const Entry& entry, uint32_t /*index*/) {
      seed = sipHash<1, 3>(seed, static_cast<uint64_t>(entry.key.kind), entry.key.bytes);
    });
    return seed;
  }

  // If every entry finds a slot, allocates the file and writes the order.
  bool tryToPlace() {
    if (sizing_.buckets > kMostBuckets || header_.largeBytes > kMostLargeBytes)
      throw LimitError("A read-only table has at most 2^28 buckets, and 1 TiB of large entries");
    header_.buckets = static_cast<uint32_t>(sizing_.buckets);
    const KeyHasher hasher(header_.hashSeed, header_.keyed != 0);
    Tag* const tags = tags_.as<Tag>();
    forEachEntry([&](const Entry& entry, uint32_t index) { tags[index] = hasher.tag(entry.key); });

    Placement placement(sizing_, costs_.data(), header_.hashSeed);
    const uint32_t count = header_.entries;
    for (uint32_t i = 0; i < count; ++i) {
      if (count - i > kAhead) placement.expect(tags[i + kAhead]);
      if (!placement.add(tags[i], i)) return false;
    }
    header_.displacements = placement.evictions().displacements;
    header_.longestChain = placement.evictions().longestChain;

    // Its buckets take no memory until they are written, by when the placement has been freed.
    file_.renew(header_.fileSize());
    uint8_t* const order = file_.data() + header_.orderAt();
    placement.forEach([order](uint32_t index, Position position) {
      store(order + sizeof(Position) * index, position);
    });
    progress_.renew(sizeof(Progress) * header_.buckets);
    for (uint32_t bucket = 0; bucket < header_.buckets; ++bucket) {
      const auto records = static_cast<uint8_t>(placement.countIn(bucket));
      progress_.as<Progress>()[bucket] = {records, static_cast<uint8_t>(1 + kSlotBytes * records)};
    }
    return true;
  }

  void writeRecords() {
    uint8_t* const file = file_.data();
    const BucketShape shape = sizing_.shape;
    const auto positionOf = [order = file + header_.orderAt()](uint32_t index) {
      return load<Position>(order + sizeof(Position) * index);
    };
    const auto bytesOf = [&](uint32_t bucket) {
      return file + kHeaderRoom + (size_t{bucket} << shape.bits);
    };
    auto* const progress = progress_.as<Progress>();
    snapshot::Out large(file + header_.largeAt());
    forEachEntry([&](const Entry& entry, uint32_t index) {
      if (header_.entries - index > 2 * kAhead) {
        prefetch(&progress[bucketOf(positionOf(index + 2 * kAhead))]);
        const uint32_t soon = bucketOf(positionOf(index + kAhead));
        prefetch(bytesOf(soon));
        prefetch(bytesOf(soon), progress[soon].end);
        prefetch(bytesOf(soon), progress[soon].end + costs_.data()[index + kAhead]);
      }
      const Position position = positionOf(index);
      uint8_t* const bucket = bytesOf(bucketOf(position));
      const auto [count, offset] = progress[bucketOf(position)];
      bucket[0] = count;
      bucket[1 + slotOf(position)] = fingerprintOf(tags_.as<Tag>()[index]);
      bucket[1 + count + slotOf(position)] = offset;
      snapshot::Out out(bucket + offset);
      if (shape.holds(recordSize(entry))) {
        writeRecord(out, entry);
      } else {
        writeLarge(out, large, entry);
      }
      progress[bucketOf(position)].end = static_cast<uint8_t>(offset + out.size());
    });
  }

  void writeLarge(snapshot::Out& link, snapshot::Out& large, const Entry& entry) const {
    const uint64_t offset = large.size();
    writeRecord(large, entry);
    const auto lineOf = [&](uint64_t at) { return (header_.largeAt() + at) / kCacheLine; };
    const uint64_t lines = lineOf(large.size() - 1) - lineOf(offset) + 1;
    link.u8(kLink);
    link.put(static_cast<uint32_t>(offset));
    link.u8(static_cast<unsigned>(offset >> 32));
    link.u8(static_cast<unsigned>(std::min<uint64_t>(lines, kMostLinesFetched)));
  }

  // How many records a bucket will have, and where those that have been written so far end.
  struct Progress {
    uint8_t count;
    uint8_t end;
  };

  const Store& entries_;
  Header header_;
  Sizing sizing_;
  Block costs_;  // a byte for each entry: what it takes of a bucket
  Block tags_;
  Block progress_;
  Block file_;
};

}  // namespace

Table build(const Store& entries, const BuildOptions& options) {
  const CollectionKind kind = entries.kind() == CollectionKind::Set ? CollectionKind::ReadonlySet
                                                                    : CollectionKind::ReadonlyMap;
  return {Image::of(Builder(entries, options).build(kind)), kind};
}

}  // namespace cuckoo::readonly
