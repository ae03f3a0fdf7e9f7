#include "core/snapshot/reader.h"

#include "core/hash/xxh64.h"
#include "core/wire/fields.h"
#include "core/wire/preamble.h"

namespace cuckoo::snapshot {
namespace {

bool allZero(Bytes bytes) {
  return std::all_of(bytes.data, bytes.data + bytes.size, [](uint8_t byte) { return byte == 0; });
}

}  // namespace

// A piece is the preamble or the rest of a frame, followed by the size of the next frame if the
// snapshot goes on. That way each piece says how long the next one is.
void Reader::feed(const uint8_t* piece, uint8_t* data, Heir heir) {
  if (copier_) {
    copier_->feed(piece);
    return;
  }
  const Bytes bytes{piece, static_cast<size_t>(std::exchange(wanted_, 0))};
  left_ -= bytes.size;
  if (frameSize_ == 0) {
    readPreamble(bytes);
  } else {
    readFrame(bytes, data, heir);
  }
}

void Reader::readPreamble(Bytes piece) {
  const wire::Preamble preamble = wire::Preamble::read(piece, kind_);
  format_ = preamble.format;
  checksum_ = preamble.checksum();
  expectFrame({piece.data + wire::kPreambleSize, piece.size - wire::kPreambleSize});
}

void Reader::expectFrame(Bytes rest) {
  require(rest.size == kFrameHead, "it is truncated");
  frameSize_ = load<uint32_t>(rest.data);
  require(frameSize_ != 0, "a frame is empty");
  require(uint64_t{frameSize_} + kFrameTail <= left_,
          "it is truncated, or a frame's size is wrong");
  wanted_ = std::min<uint64_t>(left_, uint64_t{frameSize_} + kFrameTail + kFrameHead);
}

void Reader::readFrame(Bytes piece, uint8_t* data, Heir heir) {
  In frame(piece);
  const Bytes payload = frame.bytes(frameSize_);
  checksum_ = xxh64(payload, checksum_);
  require(frame.get<uint64_t>() == checksum_, "a frame fails its checksum");
  const Bytes rest = frame.bytes(piece.size - payload.size - kFrameTail);

  In in(payload);
  if (!descriptor_) {
    descriptor_ = readDescriptor(in, kind_, format_, left_, tuning_);
    expected_ = descriptor_->items;
  } else if (auto* table = descriptor_->collection.as<FixedTable>()) {
    readSlots(in, *table, data);
  } else if (const auto* saved = descriptor_->collection.as<Cache>(); saved && heir.cache) {
    passEntriesOn(in, *saved, heir);
  } else {
    readEntries(in, descriptor_->collection);
  }
  require(in.atEnd(), "a frame holds more than it should");
  if (read_ < expected_) {
    expectFrame(rest);
  } else {
    require(rest.size == 0, "there are bytes after its end");
  }
}

std::shared_ptr<ChunkSupply> Reader::supplyToFill() {
  // From this many bytes on, a log's chunks have their full size.
  constexpr size_t kMargin = size_t{16} << kChunkBits;
  const Store* store = descriptor_ ? storeOf(descriptor_->collection) : nullptr;
  if (store == nullptr || store->records().bytes() < kMargin || left_ < kMargin / 2) return nullptr;
  if (!supply_) supply_ = std::make_shared<ChunkSupply>();
  return supply_;
}

// Reads the next few entries, and starts loading their buckets in `target`. Returns how many.
size_t Reader::parseBatch(In& in, const Store& saved, const Store& target, Batch& batch) {
  // Hashing each group gives the buckets of the last the time to arrive.
  constexpr size_t kGroup = 8;
  const Settings& settings = saved.settings();
  In rest = in;  // a local, which can stay in registers
  size_t count = 0;
  for (; count < kBatchLimit && !rest.atEnd() && read_ + count < expected_; ++count) {
    const unsigned kinds = rest.u8();
    batch.placements[count] = rest.u8();
    batch.keys[count] = wire::readField(rest, kinds & 15, Role::Key, settings.keyCodec);
    batch.values[count] = wire::readField(rest, kinds >> 4, Role::Value, settings.valueCodec);
    require(kind_ != CollectionKind::Set || batch.values[count].kind == Kind::Undefined,
            "a set has a value");
    if (kind_ == CollectionKind::Cache)
      batch.metas[count] = rest.bytes(Meta::sizeFor(In(rest).u8()));
  }
  in = rest;
  read_ += count;
  for (size_t first = 0; first < count; first += kGroup) {
    const size_t size = std::min(kGroup, count - first);
    target.hasher().tagAll(&batch.keys[first], size, &batch.tags[first]);
    target.index().prefetchBuckets(&batch.tags[first], size);
  }
  return count;
}

void Reader::passEntriesOn(In& in, const Cache& saved, Heir heir) {
  const Store& target = heir.cache->store();
  passedOn_ = true;
  Batch batch;
  while (const size_t count = parseBatch(in, saved.store(), target, batch)) {
    const bool wasKeyed = target.hasher().keyed();
    for (size_t i = 0; i < count; ++i) {
      const Entry entry = batch.entry(i);
      // Colliding keys may have changed the hash since the batch was read.
      const Tag tag =
          target.hasher().keyed() == wasKeyed ? batch.tags[i] : target.hasher().tag(entry.key);
      require(Meta::read(entry.meta.data).valid(), "an entry has impossible cache data");
      require(!target.find(entry.key, tag).found(), "a key occurs twice");
      heir.cache->inherit(entry, tag, saved.config(), heir.now);
    }
  }
}

void Reader::readEntries(In& in, Collection& collection) {
  Store& store = *storeOf(collection);
  auto* cache = collection.as<Cache>();
  Batch batch;
  while (const size_t count = parseBatch(in, store, store, batch)) {
    if (supply_ && store.offeredChunk().size() == 0) store.offeredChunk() = supply_->take();
    for (size_t i = 0; i < count; ++i) {
      const Entry entry = batch.entry(i);
      const uint8_t placement = batch.placements[i];
      const Tag tag = batch.tags[i];
      const unsigned queue = cache != nullptr ? admitToCache(*cache, entry, placement) : 0;
      const unsigned where = cache != nullptr ? placement & ~unsigned{kAwaitsSweep} : placement;
      require(where <= kStashed, "an entry has an impossible place");
      require(!store.find(entry.key, tag).found(), "a key occurs twice");
      const Segment& segment = store.index().segmentOf(tag);
      uint32_t bucket =
          choose(where >= kSecondBucket, segment.secondBucket(tag), segment.firstBucket(tag));
      if (where == kStashed) bucket = Place::kStash;
      require(store.adopt(entry, tag, queue, bucket, where & kSlotMask),
              "an entry's slot is taken or does not exist");
    }
  }
}

// Checks a cache entry and counts it in the cache's totals. Returns its queue.
unsigned Reader::admitToCache(Cache& cache, const Entry& entry, uint8_t placement) {
  const Meta meta = Meta::read(entry.meta.data);
  require(meta.valid() && meta.queue() >= queue_, "an entry has impossible cache data");
  queue_ = meta.queue();
  const bool awaitsSweep = (placement & kAwaitsSweep) != 0;
  const bool inSweptQueue = queue_ == cache.state().sweep.queue;
  require(inSweptQueue ? awaitsSweep || !sweepFound_ : !awaitsSweep,
          "the expiry sweep has no single position");
  sweepFound_ = sweepFound_ || awaitsSweep;
  if (inSweptQueue && !awaitsSweep) cache.resumeSweepAt(++swept_);
  cache.admit(entry);
  require((cache.config().max == 0 || expected_ <= cache.config().max) && !cache.overBudget(),
          "the cache exceeds its own limits");
  return queue_;
}

void Reader::readSlots(In& in, FixedTable& table, uint8_t* data) {
  const TableSettings& settings = table.settings();
  for (; !in.atEnd() && read_ < expected_; ++read_) {
    if (!in.flag()) {
      require(allZero(in.bytes(kSlotHead - 1 + settings.itemSize)), "an empty slot is not blank");
      continue;
    }
    const TableItem item{in.get<uint64_t>(), in.get<uint32_t>(), in.get<uint32_t>()};
    const uint64_t bucket = read_ / settings.depth;
    require(table.inRange(item) && (bucket == item.bucket1 || bucket == item.bucket2),
            "an item is in neither of its buckets");
    copyBytes(data + read_ * settings.itemSize, in.bytes(settings.itemSize));
    table.fill(static_cast<uint32_t>(read_), item);
  }
}

Collection Reader::finish() {
  if (copier_) return copier_->finish();
  if (!descriptor_ || read_ != expected_) wire::damaged("it is truncated");
  Descriptor descriptor = std::move(*descriptor_);
  descriptor_.reset();
  if (Store* store = storeOf(descriptor.collection); store && !passedOn_) {
    store->offeredChunk() = Block();
    require(occupancyHash(store->index()) == descriptor.occupancyHash,
            "the entries do not match the map of slots in use");
  }
  return std::move(descriptor.collection);
}

}  // namespace cuckoo::snapshot
