// Tags to record references. Grows and shrinks one segment at a time.
#pragma once

#include <vector>

#include "core/base/settings.h"
#include "core/memory/small_vector.h"
#include "core/store/index/directory.h"
#include "core/store/index/segment.h"

namespace cuckoo {

// A lone segment doubles until it is full size. From then on a directory, indexed by the top bits
// of the tag, points to segments that split and merge on their own (extendible hashing).
class Index {
 public:
  // The smallest segment has 16 slots: two buckets at the greatest depth.
  static constexpr unsigned kMinSlotBits = 4;
  // 2^13 full segments have twice as many slots as a store has entries at most.
  static constexpr unsigned kMaxPrefixBits = 13;
  // The stash is a side list for items that find no slot. Chance puts a few there at depth 1. This
  // many means that keys collide.
  static constexpr size_t kStashLimit = 32;

  // What a snapshot needs to rebuild the index empty.
  struct Shape {
    unsigned slotBits = 0;
    unsigned reservedBits = 0;
    std::vector<uint8_t> prefixBits;  // of each segment, in tag order
  };

  explicit Index(const Settings& settings);

  [[nodiscard]] uint32_t size() const { return size_; }
  [[nodiscard]] uint64_t capacity() const { return uint64_t{segments_.size()} << slotBits_; }
  [[nodiscard]] size_t stashed() const { return stash_.size(); }
  [[nodiscard]] size_t bytes() const {
    return capacity() * sizeof(Slot) + stash_.bytes() + directory_.bytes() + segments_.bytes();
  }
  [[nodiscard]] const EvictionState& evictions() const { return evictions_; }

  [[nodiscard]] unsigned depth() const { return depth_; }
  [[nodiscard]] const Directory& directory() const { return directory_; }
  // By their ids in the directory.
  [[nodiscard]] const SmallVector<Segment, 1>& segments() const { return segments_; }

  // The index must have a capacity.
  [[nodiscard]] const Segment& segmentOf(Tag tag) const { return segments_[directory_[tag]]; }

  CUCKOO_INLINE void prefetchBuckets(Tag tag) const {
    if (segments_.empty()) return;
    const Segment& segment = segmentOf(tag);
    prefetch(segment.words(segments_[0].firstBucket(tag)));
    prefetch(segment.words(segments_[0].secondBucket(tag)));
  }

  // For up to kBatchLimit tags.
  void prefetchBuckets(const Tag* tags, size_t count) const;

  // Calls `check` with the place of each slot that has this tag, until its result has found().
  // Returns that result, or else an empty one.
  template <class Check>
  [[nodiscard]] CUCKOO_INLINE auto find(Tag tag, Check check) const -> decltype(check(Place{})) {
    if (size_ == 0) return {};
    if (depth_ != kDefaultDepth || !stash_.empty()) return findAnywhere(tag, check);
    return findInSegment(kDefaultDepth, tag, check);
  }

  [[nodiscard]] Place findRef(Slot item) const { return find(item.tag, HasRef{item.ref}); }

  // Adds the item. Returns false, with the item left out, if it would have to go to the stash and
  // that already holds `stashLimit` items.
  bool insert(Slot item, size_t stashLimit = SIZE_MAX);
  // Returns how many items the stash can take, with no allocation and within kStashLimit.
  uint32_t makeRoomInStash();
  // Whether `count` more items would leave the tag's segment short of the load at which it grows.
  [[nodiscard]] bool takesWithoutGrowing(Tag tag, size_t count) const {
    return !segments_.empty() && occupancy(segmentOf(tag)) + count <= growAt_;
  }
  // As `insert`, but it cannot fail. makeRoomInStash and takesWithoutGrowing must both have allowed
  // the item. A chain can still fail and call for growth; if there is then no memory, the item goes
  // to the stash.
  void insertInRoom(Slot item) noexcept;
  void erase(Tag tag, Place place) noexcept;
  void repoint(Tag tag, Place place, Ref ref);

  // Grows so that `entries` fit, and stays at least that large.
  void reserve(uint32_t entries) { reserveBits(bitsFor(entries)); }
  void reserveBits(unsigned bits);

  // The number of the first bucket of the tag's segment, counting through all segments.
  [[nodiscard]] uint64_t bucketBase(Tag tag) const;

  // Calls visit(segment) in tag order.
  template <class Visit>
  void forEachSegment(Visit visit) const {
    directory_.forEach([&](uint16_t id) { visit(segments_[id]); });
  }

  [[nodiscard]] Shape shape() const;
  [[nodiscard]] bool allows(const Shape& shape) const;
  // Gives a new index the empty segments of a snapshot. `allows` must have accepted the shape.
  void adopt(const Shape& shape, const EvictionState& evictions);
  // Starts the figures on eviction chains again.
  void forgetChains() { evictions_.displacements = evictions_.longestChain = 0; }
  // Puts an item exactly where a snapshot says. False if the slot is taken.
  bool fill(Slot item, uint32_t bucket, unsigned slot);

 private:
  using Segments = SmallVector<Segment, 1>;

  // Inlined once with the usual depth as a constant, and once for any depth.
  template <class Check>
  [[nodiscard]] CUCKOO_INLINE auto findInSegment(unsigned depth, Tag tag, Check check) const
      -> decltype(check(Place{})) {
    const uint32_t* words = segmentOf(tag).words(0);
    const auto wordsOf = [=](uint32_t bucket) { return words + size_t{bucket} * 2 * depth; };
    // All segments have one size, so the buckets' numbers need not wait for the directory.
    return findInBuckets(segments_[0], depth, tag, wordsOf, check);
  }

  template <class Check>
  [[nodiscard]] CUCKOO_NOINLINE auto findAnywhere(Tag tag, Check check) const
      -> decltype(check(Place{})) {
    auto result = findInSegment(depth_, tag, check);
    if (result.found() || stash_.empty()) return result;
    for (uint32_t i = stashStart(tag); i < stash_.size() && stash_[i].tag == tag; ++i) {
      result = check(Place{stash_[i].ref, Place::kStash, i});
      if (result.found()) break;
    }
    return result;
  }

  // The stash has no segment of its own, but counts towards the load of a lone one.
  [[nodiscard]] size_t occupancy(const Segment& segment) const {
    return segments_.size() == 1 ? size_ : segment.count();
  }
  [[nodiscard]] uint32_t stashStart(Tag tag) const;
  [[nodiscard]] unsigned bitsFor(uint32_t entries) const;

  void setSlotBits(unsigned bits);
  void stash(Slot item);
  bool grow(Tag tag);
  void split(Tag tag);
  bool shrink(Tag tag);
  Segment repack(std::initializer_list<const Segment*> sources, unsigned slotBits,
                 unsigned prefixBits);

  Directory directory_;
  Segments segments_;
  SmallVector<Slot, 0> stash_;  // sorted by tag; an item stays until it is erased
  EvictionState evictions_;
  double maxLoad_;
  uint32_t maxEvictions_;
  uint32_t size_ = 0;
  // These three are numbers of entries in one segment; see setSlotBits.
  uint32_t growAt_ = 0;
  uint32_t growFloor_ = 0;
  uint32_t shrinkBelow_ = 0;
  uint8_t depth_;
  uint8_t segmentBits_;
  uint8_t slotBits_ = 0;
  uint8_t reservedBits_ = 0;  // log2 of the capacity not to shrink below
};

}  // namespace cuckoo
