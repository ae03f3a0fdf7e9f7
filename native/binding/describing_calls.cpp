// What any kind of collection tells of itself. lib/store/stats.ts explains the figures.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

// `chains` has the figures on eviction chains.
template <class Chains>
Result baseStats(napi_env env, uint64_t size, double capacity, uint64_t bytes,
                 const Chains& chains) {
  return Result(env)
      .with("size", size)
      .with("capacity", capacity)
      .with("loadFactor", capacity == 0 ? 0 : static_cast<double>(size) / capacity)
      .with("bytes", bytes)
      .with("displacements", chains.displacements)
      .with("longestChain", chains.longestChain);
}

Result withIndex(Result stats, size_t stashed, bool keyed) {
  return stats.with("stashed", stashed).with("hash", keyed ? "siphash" : "fnv");
}

template <class Counters>
Result withCounts(Result stats, const Counters& counters, uint64_t charged, uint64_t oversized) {
  return stats.with("hits", counters.hits)
      .with("misses", counters.misses)
      .with("evictions", counters.evictions)
      .with("expirations", counters.expirations)
      .with("chargedBytes", charged)
      .with("oversized", oversized);
}

Result storeStats(napi_env env, const Store& store, size_t bytes) {
  const Index& index = store.index();
  const auto capacity = static_cast<double>(index.capacity());
  return withIndex(baseStats(env, store.size(), capacity, bytes, index.evictions()),
                   index.stashed(), store.hasher().keyed());
}

Result sharedStats(napi_env env, shared::SharedCache& cache) {
  const shared::Header& header = cache.header();
  const shared::Totals totals = cache.totals();
  const auto capacity = static_cast<double>(uint64_t{header.shards} << header.slotBits);
  const Result base = baseStats(env, totals.entries, capacity, header.maxBytes, totals);
  return withCounts(withIndex(base, 0, true), totals.counters, totals.bytes, cache.oversized())
      .with("maxBytes", header.maxBytes)
      .with("maxEntrySize", cache.layout().largestEntry)
      .with("shards", header.shards)
      .with("recoveries", totals.counters.recoveries);
}

napi_value stats(const Call& call) {
  Instance& instance = call.instance();
  if (const auto* shared = instance.find<std::unique_ptr<Shared>>())
    return sharedStats(call.env, (*shared)->attachment.cache());
  if (const auto* cache = Call::collectionOf(instance).as<Cache>()) {
    return withCounts(storeStats(call.env, cache->store(), cache->bytes()), cache->state().counters,
                      cache->charged(), cache->oversized());
  }
  if (const auto* table = Call::collectionOf(instance).as<readonly::Table>()) {
    table->image().checkUnchanged();
    const Result base =
        baseStats(call.env, table->size(), table->capacity(), table->image().size, table->header());
    return withIndex(base, 0, table->header().keyed != 0);
  }
  const auto& store = Call::as<Store>(instance);
  return storeStats(call.env, store, store.bytes());
}

napi_value size(const Call& call) {
  Instance& instance = call.instance();
  if (const auto* shared = instance.find<std::unique_ptr<Shared>>())
    return call.makeNumber((*shared)->attachment.cache().totals().entries);
  const Collection& collection = Call::collectionOf(instance);
  if (const Store* store = storeOf(collection)) return call.makeNumber(store->size());
  if (const auto* table = collection.as<FixedTable>()) return call.makeNumber(table->size());
  return call.makeNumber(Call::read(instance, [](const auto& table) { return table.size(); }));
}

// Apart from `stats`, since a loop that fills a map may ask after every insertion.
napi_value capacity(const Call& call) {
  return call.makeNumber(Call::anyStore(call.instance()).index().capacity());
}

napi_value placement(const Call& call) {
  Instance& instance = call.instance();
  if (const auto* table = Call::collectionOf(instance).as<readonly::Table>())
    return Result(call.env).with("seed", call.makeWord(table->header().seed));
  const Settings& settings = Call::anyStore(instance).settings();
  return Result(call.env)
      .with("seed", call.makeWord(settings.seed))
      .with("bucketDepth", settings.depth)
      .with("maxEvictions", settings.maxEvictions)
      .with("maxLoadFactor", settings.maxLoad);
}

template <class Recorded>
Result codecsIn(napi_env env, const Recorded& recorded) {
  return Result(env)
      .with("keyCodec", number(recorded.keyCodec))
      .with("valueCodec", number(recorded.valueCodec));
}

napi_value codecs(const Call& call) {
  Instance& instance = call.instance();
  if (const auto* shared = instance.find<std::unique_ptr<Shared>>())
    return codecsIn(call.env, (*shared)->attachment.cache().header());
  if (const auto* table = Call::collectionOf(instance).as<readonly::Table>())
    return codecsIn(call.env, table->header());
  return codecsIn(call.env, Call::anyStore(instance).settings());
}

}  // namespace

void addDescribingCalls(const Exports& exports) {
  exports.add<stats, 0>("stats");
  exports.add<size, 0>("size");
  exports.add<capacity, 0>("capacity");
  exports.add<placement, 0>("placement");
  exports.add<codecs, 0>("codecs");
}

}  // namespace cuckoo::binding
