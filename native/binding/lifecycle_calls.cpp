// Making, copying, describing and freeing collections.
#include "binding/call.h"
#include "core/os/random.h"

namespace cuckoo::binding {
namespace {

napi_value createStore(const Call& call) {
  Settings settings;
  settings.kind = call.kind(1);
  settings.seed = call.word(2);
  auto& figures = call.channel.figures;
  settings.depth = Call::toWhole<uint8_t>(figures[Figure::Depth]);
  settings.maxEvictions = Call::toWhole<uint32_t>(figures[Figure::MaxEvictions]);
  const double maxLoad = figures[Figure::MaxLoad];
  settings.maxLoad = maxLoad != 0 ? maxLoad : defaultMaxLoad(settings.depth);
  settings.keyCodec = static_cast<CodecId>(Call::toWhole<uint8_t>(figures[Figure::KeyCodec]));
  settings.valueCodec = static_cast<CodecId>(Call::toWhole<uint8_t>(figures[Figure::ValueCodec]));
  expect(settings.valid(), "An option is out of range");
  if (settings.kind == CollectionKind::Cache)
    return call.makeNumber(call.create<Collection>(Cache(Store(settings), {})));
  return call.makeNumber(call.create<Collection>(settings));
}

napi_value createEmpty(const Call& call) {
  return call.makeNumber(call.create<Nothing>(Nothing{}));
}

napi_value clone(const Call& call) {
  return call.makeNumber(call.create<Collection>(Call::collectionOf(call.instance())));
}

napi_value release(const Call& call) {
  Instance& instance = call.instance();
  instance.replace(Nothing{});
  call.countMemory(instance);
  return nullptr;
}

napi_value sweep(const Call& call) {
  call.state.registry.sweep(call.env);
  return call.makeNumber(call.state.registry.count());
}

void describeChains(Channel& channel, const EvictionState& evictions) {
  channel.setFigure(Figure::Displacements, evictions.displacements);
  channel.setFigure(Figure::LongestChain, evictions.longestChain);
}

void describeTable(Channel& channel, const FixedTable& table) {
  channel.setFigure(Figure::Size, table.size());
  channel.setFigure(Figure::Capacity, table.settings().slots());
  describeChains(channel, table.evictions());
  channel.setFigure(Figure::Depth, table.settings().depth);
  channel.setFigure(Figure::MaxEvictions, table.settings().maxEvictions);
  channel.setFigure(Figure::ItemSize, table.settings().itemSize);
}

void describeStore(Channel& channel, const Store& store) {
  channel.setFigure(Figure::Size, store.size());
  channel.setFigure(Figure::Capacity, store.index().capacity());
  describeChains(channel, store.index().evictions());
  channel.setFigure(Figure::Depth, store.settings().depth);
  channel.setFigure(Figure::MaxEvictions, store.settings().maxEvictions);
  channel.setFigure(Figure::MaxLoad, store.settings().maxLoad);
  channel.setFigure(Figure::KeyCodec, store.settings().keyCodec);
  channel.setFigure(Figure::ValueCodec, store.settings().valueCodec);
  channel.setFigure(Figure::Stashed, store.index().stashed());
  channel.setFigure(Figure::Keyed, store.hasher().keyed());
}

void describeCache(Channel& channel, const Cache& cache) {
  const CacheConfig& config = cache.config();
  const CacheCounters& counters = cache.state().counters;
  channel.setFigure(Figure::Max, config.max);
  channel.setFigure(Figure::MaxBytes, config.maxBytes);
  channel.setFigure(Figure::MaxSize, config.maxSize);
  channel.setFigure(Figure::MaxEntrySize, config.maxEntrySize);
  channel.setFigure(Figure::Ttl, config.ttl);
  channel.setFigure(Figure::Switches, config.switches);
  channel.setFigure(Figure::Policy, config.policy);
  channel.setFigure(Figure::Hits, counters.hits);
  channel.setFigure(Figure::Misses, counters.misses);
  channel.setFigure(Figure::Evictions, counters.evictions);
  channel.setFigure(Figure::Expirations, counters.expirations);
  channel.setFigure(Figure::Charged, cache.charged());
  channel.setFigure(Figure::TotalSize, cache.totalSize());
  channel.setFigure(Figure::Oversized, cache.oversized());
  channel.setFigure(Figure::Timed, cache.timedCount());
}

void describeReadonly(Channel& channel, const readonly::Table& table) {
  table.image().checkUnchanged();
  const readonly::Header& header = table.header();
  channel.setFigure(Figure::Size, table.size());
  channel.setFigure(Figure::Capacity, table.capacity());
  channel.setFigure(Figure::Bytes, table.image().size);
  channel.setFigure(Figure::Displacements, header.displacements);
  channel.setFigure(Figure::LongestChain, header.longestChain);
  channel.setFigure(Figure::KeyCodec, header.keyCodec);
  channel.setFigure(Figure::ValueCodec, header.valueCodec);
  channel.setFigure(Figure::Stashed, 0);
  channel.setFigure(Figure::Keyed, header.keyed);
}

napi_value describe(const Call& call) {
  const Collection& collection = Call::collectionOf(call.instance());
  call.channel.setFigure(Figure::Bytes, bytesOf(collection));
  if (const auto* table = collection.as<FixedTable>()) describeTable(call.channel, *table);
  if (const Store* store = storeOf(collection)) describeStore(call.channel, *store);
  if (const auto* cache = collection.as<Cache>()) describeCache(call.channel, *cache);
  if (const auto* table = collection.as<readonly::Table>()) describeReadonly(call.channel, *table);
  return nullptr;
}

napi_value seed(const Call& call) {
  Instance& instance = call.instance();
  if (const auto* table = Call::collectionOf(instance).as<readonly::Table>())
    return call.makeWord(table->header().seed);
  const auto* table = Call::collectionOf(instance).as<FixedTable>();
  return call.makeWord(table != nullptr ? table->settings().seed
                                        : Call::anyStore(instance).settings().seed);
}

napi_value fillRandom(const Call& call) {
  const Buffer target = call.buffer(0);
  expect(target.size <= os::kMostRandomBytes, "Too many random bytes");
  os::fillRandom(target.data, target.size);
  return nullptr;
}

}  // namespace

void addLifecycleCalls(const Exports& exports) {
  exports.add<createStore, 3>("createStore");
  exports.add<createEmpty, 1>("createEmpty");
  exports.add<clone, 1>("clone");
  exports.add<release, 0>("release");
  exports.add<sweep, 0>("sweep");
  exports.add<describe, 0>("describe");
  exports.add<seed, 0>("seed");
  exports.add<fillRandom, 1>("fillRandom");
}

}  // namespace cuckoo::binding
