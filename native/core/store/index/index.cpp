#include "core/store/index/index.h"

namespace cuckoo {
namespace {

bool byTag(const Slot& a, const Slot& b) { return a.tag < b.tag; }

// The bit in which the tags of two sibling segments differ. The prefix is not empty.
Tag lastPrefixBit(unsigned prefixBits) { return Tag{1} << (32 - prefixBits); }

}  // namespace

Index::Index(const Settings& settings)
    : evictions_(settings.seed),
      maxLoad_(settings.maxLoad),
      maxEvictions_(settings.maxEvictions),
      depth_(static_cast<uint8_t>(settings.depth)),
      segmentBits_(settings.tuning.segmentBits) {}

void Index::setSlotBits(unsigned bits) {
  slotBits_ = static_cast<uint8_t>(bits);
  const auto slots = static_cast<double>(1U << bits);
  const auto defaultLimit =
      static_cast<uint32_t>(slots * std::min(maxLoad_, defaultMaxLoad(depth_)));
  growAt_ = static_cast<uint32_t>(slots * maxLoad_);
  // A failed chain makes a segment grow only if it holds more than this. In an emptier one the
  // failure means colliding keys, which growing would not separate.
  growFloor_ = defaultLimit * 3 / 5;
  // This is below the load that is left by growing at growFloor_, so growing and shrinking cannot
  // alternate.
  shrinkBelow_ = defaultLimit / 4;
}

void Index::prefetchBuckets(const Tag* tags, size_t count) const {
  if (segments_.empty()) return;
  prefetchBucketsOf(segments_[0], depth_, tags, count,
                    [this](Tag tag) { return segmentOf(tag).block().data(); });
}

uint32_t Index::stashStart(Tag tag) const {
  const Slot* start = std::lower_bound(stash_.begin(), stash_.end(), Slot{tag}, byTag);
  return static_cast<uint32_t>(start - stash_.begin());
}

void Index::stash(Slot item) {
  const Slot* after = std::upper_bound(stash_.begin(), stash_.end(), item, byTag);
  stash_.insert(static_cast<size_t>(after - stash_.begin()), item);
}

bool Index::insert(Slot item, size_t stashLimit) {
  if (segments_.empty()) grow(item.tag);
  while (occupancy(segmentOf(item.tag)) >= growAt_ && grow(item.tag)) {
  }
  while (!segments_[directory_[item.tag]].place(item, maxEvictions_, evictions_)) {
    if (segmentOf(item.tag).count() > growFloor_ && grow(item.tag)) continue;
    if (stash_.size() >= stashLimit) return false;
    stash(item);
    break;
  }
  ++size_;
  return true;
}

uint32_t Index::makeRoomInStash() {
  stash_.reserve(kStashLimit);
  return static_cast<uint32_t>(kStashLimit - std::min(stash_.size(), kStashLimit));
}

void Index::insertInRoom(Slot item) noexcept {
  try {
    insert(item);
  } catch (...) {
    stash(item);
    ++size_;
  }
}

bool Index::fill(Slot item, uint32_t bucket, unsigned slot) {
  if (bucket == Place::kStash) {
    stash(item);
  } else {
    Segment& segment = segments_[directory_[item.tag]];
    if (slot >= depth_ || segment.at(bucket, slot).tag != 0) return false;
    segment.fill(bucket, slot, item);
  }
  ++size_;
  return true;
}

void Index::repoint(Tag tag, Place place, Ref ref) {
  if (place.bucket == Place::kStash) {
    stash_[place.slot].ref = ref;
  } else {
    segments_[directory_[tag]].exchange(place.bucket, place.slot, {tag, ref});
  }
}

void Index::erase(Tag tag, Place place) noexcept {
  if (place.bucket == Place::kStash) {
    stash_.erase(place.slot);
  } else {
    segments_[directory_[tag]].vacate(place.bucket, place.slot);
  }
  --size_;
  try {
    while (occupancy(segmentOf(tag)) < shrinkBelow_ && shrink(tag)) {
    }
  } catch (...) {  // NOLINT(bugprone-empty-catch): a later erase tries again
  }
}

// One step of growth for the tag's segment. False if it cannot split any further.
bool Index::grow(Tag tag) {
  if (segments_.empty()) {
    segments_.push_back({kMinSlotBits, depth_, 0});
    directory_.append(0, 0);
    setSlotBits(kMinSlotBits);
  } else if (slotBits_ < segmentBits_) {
    segments_[0] = segments_[0].doubled();
    setSlotBits(slotBits_ + 1);
  } else if (segmentOf(tag).prefixBits() < kMaxPrefixBits) {
    split(tag);
  } else {
    return false;
  }
  return true;
}

void Index::split(Tag tag) {
  const unsigned prefixBits = segmentOf(tag).prefixBits() + 1;
  directory_.makeRoomFor(prefixBits);
  segments_.reserve(segments_.size() + 1);
  segments_.push_back(segments_[directory_[tag]].splitOff());
  directory_.assign(tag | lastPrefixBit(prefixBits), prefixBits, segments_.size() - 1);
}

// Halves a lone segment, or merges the tag's segment with its sibling if that is sparse too.
// Returns whether it did.
bool Index::shrink(Tag tag) {
  const Segment& segment = segmentOf(tag);
  if (slotBits_ + segment.prefixBits() <= std::max<unsigned>(reservedBits_, kMinSlotBits))
    return false;
  if (segments_.size() == 1) {
    segments_[0] = repack({&segment}, slotBits_ - 1, 0);
    setSlotBits(slotBits_ - 1);
    return true;
  }

  const unsigned prefixBits = segment.prefixBits();
  const uint16_t lowId = directory_[tag & ~lastPrefixBit(prefixBits)];
  const uint16_t highId = directory_[tag | lastPrefixBit(prefixBits)];
  const Segment& low = segments_[lowId];
  const Segment& high = segments_[highId];
  if (low.prefixBits() != high.prefixBits()) return false;
  if (low.count() + high.count() >= 2 * shrinkBelow_) return false;

  segments_[lowId] = repack({&low, &high}, slotBits_, prefixBits - 1);
  directory_.assign(tag, prefixBits - 1, lowId);
  // The last segment takes over the id that fell free.
  std::swap(segments_[highId], segments_.back());
  segments_.erase(segments_.size() - 1);
  directory_.renumber(segments_.size(), highId);
  return true;
}

// Places the items of `sources` in a new segment, or in the stash. If it throws, nothing changed.
Segment Index::repack(std::initializer_list<const Segment*> sources, unsigned slotBits,
                      unsigned prefixBits) {
  Segment packed(slotBits, depth_, prefixBits);
  EvictionState evictions = evictions_;
  std::vector<Slot> homeless;
  for (const Segment* source : sources) {
    source->forEach([&](uint32_t /*bucket*/, unsigned /*slot*/, Slot item) {
      if (!packed.place(item, maxEvictions_, evictions)) homeless.push_back(item);
    });
  }
  stash_.reserve(stash_.size() + homeless.size());  // so that stashing cannot throw
  for (const Slot item : homeless) stash(item);
  evictions_ = evictions;
  return packed;
}

unsigned Index::bitsFor(uint32_t entries) const {
  if (entries == 0) return 0;
  unsigned bits = kMinSlotBits;
  for (; bits < segmentBits_ + kMaxPrefixBits; ++bits) {
    // Segments fill unevenly. A fiftieth is ten standard deviations at the default load.
    const uint64_t wanted = bits > segmentBits_ ? uint64_t{entries} + entries / 50 : entries;
    if (static_cast<uint64_t>(static_cast<double>(uint64_t{1} << bits) * maxLoad_) >= wanted) break;
  }
  return bits;
}

void Index::reserveBits(unsigned bits) {
  if (bits <= reservedBits_) return;
  // Grown as a copy, so that running out of memory halfway keeps none of the new segments.
  Index grown = *this;
  while (grown.segments_.empty() || grown.slotBits_ < std::min<unsigned>(bits, segmentBits_))
    grown.grow(1);
  for (unsigned prefix = 0; segmentBits_ + prefix < bits; ++prefix) {
    for (uint64_t i = 0; i < (uint64_t{1} << prefix); ++i) {
      const auto tag = static_cast<Tag>(i << (32 - prefix));
      if (grown.segmentOf(tag).prefixBits() == prefix) grown.split(tag);
    }
  }
  grown.reservedBits_ = static_cast<uint8_t>(bits);
  *this = std::move(grown);
}

uint64_t Index::bucketBase(Tag tag) const {
  uint64_t base = 0;
  bool reached = false;
  directory_.forEach([&](uint16_t id) {
    reached = reached || id == directory_[tag];
    if (!reached) base += segments_[id].buckets();
  });
  return base;
}

Index::Shape Index::shape() const {
  Shape shape{slotBits_, reservedBits_, {}};
  forEachSegment([&](const Segment& segment) {
    shape.prefixBits.push_back(static_cast<uint8_t>(segment.prefixBits()));
  });
  return shape;
}

bool Index::allows(const Shape& shape) const {
  if (shape.prefixBits.empty()) return shape.slotBits == 0 && shape.reservedBits == 0;
  if (shape.slotBits < kMinSlotBits || shape.slotBits > segmentBits_) return false;
  if (shape.prefixBits.size() > 1 && shape.slotBits != segmentBits_) return false;
  // The segments must tile the range of tags, each starting at a multiple of its own width.
  uint64_t covered = 0;
  for (const unsigned bits : shape.prefixBits) {
    if (bits > kMaxPrefixBits || shape.slotBits + bits < shape.reservedBits) return false;
    const uint64_t width = uint64_t{1} << (kMaxPrefixBits - bits);
    if (covered % width != 0) return false;
    covered += width;
  }
  return covered == uint64_t{1} << kMaxPrefixBits;
}

void Index::adopt(const Shape& shape, const EvictionState& evictions) {
  evictions_ = evictions;
  if (shape.prefixBits.empty()) return;
  Directory directory(*std::max_element(shape.prefixBits.begin(), shape.prefixBits.end()));
  Segments segments;
  for (const unsigned bits : shape.prefixBits) {
    directory.append(bits, segments.size());
    segments.push_back({shape.slotBits, depth_, bits});
  }
  directory_ = std::move(directory);
  segments_ = std::move(segments);
  reservedBits_ = static_cast<uint8_t>(shape.reservedBits);
  setSlotBits(shape.slotBits);
}

}  // namespace cuckoo
