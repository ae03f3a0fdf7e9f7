// Decides every byte of a read-only table. The result depends only on the entries, their order and
// the options.
#pragma once

#include <optional>

#include "core/readonly/placement.h"
#include "core/readonly/record.h"
#include "core/readonly/table.h"
#include "core/store/store.h"

namespace cuckoo::readonly {

struct BuildOptions {
  uint64_t seed = 0;
  // As in the Header.
  uint8_t keyCodec = 0;
  uint8_t valueCodec = 0;
};

// Builds a table in memory. None of the entries may be held by reference.
Table build(const Store& entries, const BuildOptions& options);

// It keeps no record, and reads them in order a few times over. `Entries` has Store's `size` and
// `walk`, and its keys are distinct. A walk may stop early of its own accord.
//
// Call `plan`, `writeOrder` and `deal` in turn, each until it returns true. One call does a bounded
// share of the work, unless it walks a Store.
template <class Entries>
class Builder {
 public:
  Builder(Entries& entries, const BuildOptions& options)
      : entries_(entries), costs_(entries.size()), tags_(sizeof(Tag) * entries.size()) {
    header_.seed = header_.hashSeed = options.seed;
    header_.keyCodec = options.keyCodec;
    header_.valueCodec = options.valueCodec;
    header_.entries = entries.size();
  }

  // These two are complete after `plan`.
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] BucketShape shape() const { return sizing_.shape; }

  // Finds a slot for each entry.
  bool plan() {
    if (stage_ == Stage::Place) return place();
    if (stage_ == Stage::Reseed) {
      if (reseed()) stage_ = Stage::Rehash;
    } else if (stage_ == Stage::Measure ? measure() : rehash()) {
      startPlacing();
    }
    return false;
  }

  // `order` has room for a Position for each entry, and must last until `deal` is done.
  bool writeOrder(uint8_t* order) {
    if (next_ == 0) progress_.renew(sizeof(Progress) * header_.buckets);
    order_ = order;
    const Placement& placement = placement_.value();  // NOLINT(*-optional-access): it throws
    const uint32_t end = std::min(header_.buckets, next_ + kStep);
    for (uint32_t bucket = next_; bucket < end; ++bucket) {
      placement.forEachIn(bucket, [order](uint32_t index, Position position) {
        store(order + sizeof(Position) * index, position);
      });
      const auto records = static_cast<uint8_t>(placement.countIn(bucket));
      progress(bucket) = {records, static_cast<uint8_t>(1 + kSlotBytes * records)};
    }
    if (!advance(end, header_.buckets)) return false;
    placement_.reset();
    return true;
  }

  // Writes each entry's record or link to `sink.slot(position, fingerprint, size)`, and gives each
  // large one to `sink.large(entry, offset)`. `sink.expect(index, size)` may prefetch.
  template <class Sink>
  bool deal(Sink& sink) {
    const BucketShape shape = sizing_.shape;
    return pass([&](const Entry& entry, uint32_t index) {
      const size_t size = recordSize(entry);
      const size_t inBucket = shape.holds(size) ? size : kLinkSize;
      sink.expect(index, inBucket);
      wire::Out out(sink.slot(positionOf(index), fingerprintOf(tags_.as<Tag>()[index]), inBucket));
      if (shape.holds(size)) return writeRecord(out, entry);
      writeLink(out, size);
      sink.large(entry, largeDealt_);
      largeDealt_ += size;
    });
  }

  // Enters a slot in its bucket, whose bytes these are, and returns the room for its record or
  // link. The slots of a bucket must come in the order of `deal`.
  CUCKOO_INLINE uint8_t* claim(uint8_t* bucket, Position position, uint8_t fingerprint,
                               size_t size) {
    const auto [count, offset] = progress(bucketOf(position));
    wire::require(offset + size <= sizing_.shape.room() + 1, "a record has changed its size");
    progress(bucketOf(position)).end = static_cast<uint8_t>(offset + size);
    bucket[0] = count;
    bucket[1 + slotOf(position)] = fingerprint;
    bucket[1 + count + slotOf(position)] = offset;
    return bucket + offset;
  }

  // Prefetches for the claims of entries that follow this one, if they are of about its size.
  CUCKOO_INLINE void expectClaims(const uint8_t* buckets, uint32_t index, size_t size) const {
    if (header_.entries - index <= 2 * kAhead) return;
    prefetch(&progress(bucketOf(positionOf(index + 2 * kAhead))));
    const uint32_t soon = bucketOf(positionOf(index + kAhead));
    const uint8_t* bucket = buckets + (size_t{soon} << sizing_.shape.bits);
    prefetch(bucket);
    prefetch(bucket, progress(soon).end);
    prefetch(bucket, progress(soon).end + size);
  }

 private:
  enum class Stage : uint8_t { Measure, Place, Reseed, Rehash };

  // How many records a bucket will have, and where those that have been written so far end.
  struct Progress {
    uint8_t count;
    uint8_t end;
  };

  // By chance an attempt fails now and then. This many failures mean keys that collide under FNV
  // whatever its seed, and the later attempts use SipHash.
  static constexpr unsigned kFnvAttempts = 4;
  // Each attempt has 1/32 more buckets than the one before.
  static constexpr uint64_t kGrowthShare = 32;
  // The loops over the entries start loading memory for the one this far ahead.
  static constexpr uint32_t kAhead = 16;
  // As many cache lines as a core can wait for at once.
  static constexpr size_t kMostLinesFetched = 32;
  // The entries or buckets of one call: some milliseconds of work.
  static constexpr uint32_t kStep = uint32_t{1} << 16;

  [[nodiscard]] CUCKOO_INLINE Progress& progress(uint32_t bucket) const {
    return progress_.as<Progress>()[bucket];
  }
  [[nodiscard]] CUCKOO_INLINE Position positionOf(uint32_t index) const {
    return load<Position>(order_ + sizeof(Position) * index);
  }
  [[nodiscard]] KeyHasher hasher() const { return KeyHasher(header_.hashSeed, header_.keyed != 0); }

  // Notes how far a loop has got. True if that is its end, and then the next starts from 0.
  bool advance(uint32_t reached, uint32_t end) {
    next_ = reached == end ? 0 : reached;
    return reached == end;
  }

  // Goes on calling visit(entry, index) in insertion order. True after the last.
  template <class Visit>
  CUCKOO_INLINE bool pass(Visit visit) {
    if (next_ == 0) cursor_ = {};
    uint32_t index = next_;
    entries_.walk(0, cursor_, [&](const Entry& entry, Sequence /*sequence*/) {
      visit(entry, index++);
      return true;
    });
    return advance(index, header_.entries);
  }

  bool measure() {
    uint8_t* const costs = costs_.data();
    Tag* const tags = tags_.as<Tag>();
    const bool done = pass([&, hash = hasher()](const Entry& entry, uint32_t index) {
      const size_t size = recordSize(entry);
      // For now this is the record's size, capped. It becomes its cost once the shape is known.
      costs[index] = static_cast<uint8_t>(std::min(size, counts_.size() - 1));
      ++counts_[costs[index]];
      header_.largeBytes += size;
      tags[index] = hash.tag(entry.key);
    });
    if (!done) return false;
    sizing_ = chooseSizing(counts_);
    const BucketShape shape = sizing_.shape;
    for (size_t size = 0; size < counts_.size(); ++size) {
      if (shape.holds(size)) header_.largeBytes -= size * counts_[size];
      header_.slotBytes += uint64_t{shape.costOf(size)} * counts_[size];
    }
    for (uint32_t i = 0, count = header_.entries; i < count; ++i)
      costs[i] = static_cast<uint8_t>(shape.costOf(costs[i]));
    header_.bucketBits = static_cast<uint8_t>(shape.bits);
    return true;
  }

  // The hash seed for the next attempt. The user's seed is usually known, so an attacker can choose
  // keys that collide under it, and under any seed that follows from it alone. But keys cannot be
  // chosen for a seed that changes whenever one of them does.
  bool reseed() {
    return pass([&seed = header_.hashSeed](const Entry& entry, uint32_t /*index*/) {
      seed = sipHash<1, 3>(seed, static_cast<uint64_t>(entry.key.kind), entry.key.bytes);
    });
  }

  bool rehash() {
    return pass([tags = tags_.as<Tag>(), hash = hasher()](const Entry& entry, uint32_t index) {
      tags[index] = hash.tag(entry.key);
    });
  }

  void startPlacing() {
    if (sizing_.buckets > kMostBuckets || header_.largeBytes > kMostLargeBytes)
      throw LimitError("A read-only table has at most 2^28 buckets, and 1 TiB of large entries");
    header_.buckets = static_cast<uint32_t>(sizing_.buckets);
    placement_.emplace(sizing_, costs_.data(), header_.hashSeed);
    stage_ = Stage::Place;
  }

  bool place() {
    Placement& placement = placement_.value();  // NOLINT(*-optional-access): it throws
    const Tag* const tags = tags_.as<Tag>();
    const uint32_t count = header_.entries;
    const uint32_t end = std::min(count, next_ + kStep);
    for (uint32_t i = next_; i < end; ++i) {
      if (count - i > kAhead) placement.expect(tags[i + kAhead]);
      if (placement.add(tags[i], i)) continue;
      startAgain();
      return false;
    }
    header_.displacements = placement.evictions().displacements;
    header_.longestChain = placement.evictions().longestChain;
    return advance(end, count);
  }

  void startAgain() {
    placement_.reset();
    sizing_.buckets += sizing_.buckets / kGrowthShare + 1;
    header_.keyed = ++failures_ >= kFnvAttempts ? 1 : 0;
    next_ = 0;
    stage_ = Stage::Reseed;
  }

  // To the next large record, which has this size.
  void writeLink(wire::Out& link, size_t size) const {
    const auto lineOf = [&](uint64_t at) { return (header_.largeAt() + at) / kCacheLine; };
    const uint64_t lines = lineOf(largeDealt_ + size - 1) - lineOf(largeDealt_) + 1;
    link.u8(kLink);
    link.put(static_cast<uint32_t>(largeDealt_));
    link.u8(static_cast<unsigned>(largeDealt_ >> 32));
    link.u8(static_cast<unsigned>(std::min<uint64_t>(lines, kMostLinesFetched)));
  }

  Entries& entries_;
  Header header_;
  SizeCounts counts_{};
  Sizing sizing_;
  Stage stage_ = Stage::Measure;
  unsigned failures_ = 0;
  // Where the current loop goes on.
  uint32_t next_ = 0;
  Cursor cursor_;
  Block costs_;  // a byte for each entry: what it takes of a bucket
  Block tags_;
  std::optional<Placement> placement_;
  Block progress_;
  const uint8_t* order_ = nullptr;
  uint64_t largeDealt_ = 0;  // in bytes
};

}  // namespace cuckoo::readonly
