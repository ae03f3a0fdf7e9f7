// Making, copying, describing and freeing collections.
#include "binding/call.h"

namespace cuckoo::binding {
namespace {

napi_value createStore(const Call& call) {
  Settings settings;
  settings.seed = call.channel.word;
  settings.kind = static_cast<CollectionKind>(call.whole<uint8_t>(1));
  settings.depth = call.whole(2);
  settings.maxEvictions = call.whole(3);
  const double maxLoad = call.number(4);
  settings.maxLoad = maxLoad != 0 ? maxLoad : usualMaxLoad(settings.depth);
  settings.keyCodec = static_cast<CodecId>(call.whole<uint8_t>(5));
  settings.valueCodec = static_cast<CodecId>(call.whole<uint8_t>(6));
  expect(settings.valid(), "An option is out of range");
  call.create(std::make_unique<Held>(Store(settings)));
  return nullptr;
}

napi_value clone(const Call& call) {
  call.create(std::make_unique<Held>(call.held().collection));
  return nullptr;
}

napi_value release(const Call& call) {
  Held& held = call.held();
  held.collection = Store(Settings{});
  held.cursors = {};
  held.writer = {};
  held.reader.reset();
  call.registry.settle(held);
  return nullptr;
}

napi_value sweep(const Call& call) {
  call.registry.sweep(call.env);
  call.channel.outcome = static_cast<int32_t>(call.registry.count());
  return nullptr;
}

// Writes the figures in the order of Info in types/addon.d.ts.
napi_value describe(const Call& call) {
  const Collection& collection = call.held().collection;
  double* out = &call.channel.numbers[kBatchCell];
  const auto put = [&](auto... figures) { ((*out++ = static_cast<double>(figures)), ...); };

  if (const auto* table = std::get_if<FixedTable>(&collection)) {
    const TableSettings& settings = table->settings();
    put(table->size(), settings.slots(), table->bytes(), table->evictions().displacements,
        table->evictions().longestChain, settings.depth, settings.maxEvictions, settings.itemSize);
    call.channel.word = settings.seed;
    napi_value name = nullptr;
    check(napi_create_string_utf16(call.env, settings.name.c_str(), settings.name.size(), &name));
    return name;
  }

  const Store& store = *storeOf(collection);
  const Index& index = store.index();
  const Settings& settings = store.settings();
  put(store.size(), index.capacity(), bytesOf(collection), index.evictions().displacements,
      index.evictions().longestChain, settings.depth, settings.maxEvictions, settings.maxLoad,
      settings.keyCodec, settings.valueCodec, index.stashed(), store.hasher().keyed());
  call.channel.word = settings.seed;
  if (const auto* cache = std::get_if<Cache>(&collection)) {
    const CacheLimits& limits = cache->state().limits;
    const CacheCounters& counters = cache->state().counters;
    put(limits.max, limits.maxBytes, limits.ttl, limits.updateAgeOnGet, counters.hits,
        counters.misses, counters.evictions, counters.expirations, cache->charged(),
        cache->timedCount());
  }
  return nullptr;
}

}  // namespace

void addLifecycleCalls(const Exports& exports) {
  exports.add<createStore, 7>("createStore");
  exports.add<clone, 1>("clone");
  exports.add<release, 0>("release");
  exports.add<sweep, 0>("sweep");
  exports.add<describe, 0>("describe");
}

}  // namespace cuckoo::binding
