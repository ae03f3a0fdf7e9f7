#include "core/snapshot/descriptor.h"

#include "core/hash/xxh64.h"
#include "core/snapshot/cache_state.h"

namespace cuckoo::snapshot {
namespace {

void writeEvictions(LazyBytes& out, const EvictionState& evictions) {
  out.put(evictions.prng.state);
  out.put(evictions.displacements);
  out.put(evictions.longestChain);
}

EvictionState readEvictions(In& in) {
  EvictionState evictions(0);
  evictions.prng.state = in.get<uint64_t>();
  evictions.displacements = in.get<uint64_t>();
  evictions.longestChain = in.get<uint32_t>();
  return evictions;
}

Descriptor readStore(In& in, CollectionKind kind, const Tuning& tuning) {
  Settings settings;
  settings.kind = kind;
  settings.tuning = tuning;
  settings.seed = in.get<uint64_t>();
  settings.maxLoad = in.get<double>();
  settings.maxEvictions = in.get<uint32_t>();
  settings.depth = in.u8();
  settings.keyCodec = in.get<CodecId>();
  settings.valueCodec = in.get<CodecId>();
  require(settings.valid() && (kind != CollectionKind::Set || settings.valueCodec == CodecId::None),
          "an option is out of range");
  Store store(settings, in.flag());
  const EvictionState evictions = readEvictions(in);
  const auto entries = in.get<uint32_t>();

  Index::Shape shape;
  shape.slotBits = in.u8();
  shape.reservedBits = in.u8();
  const Bytes prefixBits = in.bytes(in.varint());
  shape.prefixBits.assign(prefixBits.data, prefixBits.data + prefixBits.size);
  require(store.index().allows(shape), "the index has an impossible shape");
  require(entries <= kMaxEntries && (entries == 0 || prefixBits.size != 0),
          "the entry count is impossible");
  const Bytes bitmap = in.bytes((uint64_t{prefixBits.size} << shape.slotBits) / 8);
  store.adoptShape(shape, evictions);
  return {std::move(store), entries, xxh64(bitmap, 0)};
}

Descriptor readTable(In& in, uint64_t bytesLeft) {
  TableSettings settings;
  settings.seed = in.get<uint64_t>();
  for (uint32_t* number :
       {&settings.buckets, &settings.depth, &settings.itemSize, &settings.maxEvictions}) {
    *number = in.get<uint32_t>();
  }
  require(settings.valid(), "an option is out of range");
  const EvictionState evictions = readEvictions(in);
  const uint64_t nameLength = in.varint();
  require(nameLength <= kMaxFieldUnits, "the name is too long");
  for (uint64_t i = 0; i < nameLength; ++i) settings.name.push_back(in.get<char16_t>());
  const uint64_t slots = settings.slots();
  require(slots * (kSlotHead + settings.itemSize) <= bytesLeft, "it is truncated");
  return {FixedTable(std::move(settings), evictions), slots, 0};
}

}  // namespace

uint64_t occupancyHash(const Index& index) {
  FrozenBlock::Group group;
  const FrozenIndex frozen(index, group);
  std::vector<uint8_t> bitmap(frozen.slotsEach() / 8);
  Xxh64 hash;
  for (size_t i = 0; i < frozen.segments(); ++i) {
    frozen.writeOccupancy(i, bitmap.data());
    hash.add({bitmap.data(), bitmap.size()});
  }
  return hash.digest();
}

void writeStore(LazyBytes& out, const Store& store, const FrozenIndex& index) {
  const Settings& settings = store.settings();
  out.put(settings.seed);
  out.put(settings.maxLoad);
  out.put(settings.maxEvictions);
  out.u8(settings.depth);
  out.put(settings.keyCodec);
  out.put(settings.valueCodec);
  out.u8(store.hasher().keyed() ? 1 : 0);
  writeEvictions(out, store.index().evictions());
  out.put(store.size());
  const Index::Shape shape = store.index().shape();
  out.u8(shape.slotBits);
  out.u8(shape.reservedBits);
  out.varint(shape.prefixBits.size());
  out.bytes({shape.prefixBits.data(), shape.prefixBits.size()});
  // One bit a slot. It makes a snapshot's size proportional to the index that it describes, so a
  // small file cannot ask for a large allocation.
  out.occupancy(index);
}

void writeTable(LazyBytes& out, const FixedTable& table) {
  const TableSettings& settings = table.settings();
  out.put(settings.seed);
  for (const uint32_t number :
       {settings.buckets, settings.depth, settings.itemSize, settings.maxEvictions}) {
    out.put(number);
  }
  writeEvictions(out, table.evictions());
  out.varint(settings.name.size());
  for (const char16_t unit : settings.name) out.put(unit);
}

Descriptor readDescriptor(In& in, CollectionKind kind, uint32_t format, uint64_t bytesLeft,
                          const Tuning& tuning) {
  if (kind == CollectionKind::Table) return readTable(in, bytesLeft);
  Descriptor descriptor = readStore(in, kind, tuning);
  if (kind == CollectionKind::Cache) {
    Cache::State state = readCacheState(in, format);
    descriptor.collection = Cache(std::move(*descriptor.collection.as<Store>()), std::move(state));
  }
  return descriptor;
}

}  // namespace cuckoo::snapshot
