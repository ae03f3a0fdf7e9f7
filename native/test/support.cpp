#include "test/support.h"

#include "core/hash/xxh64.h"
#include "core/snapshot/reader.h"
#include "core/snapshot/writer.h"

namespace cuckoo::test {
namespace {

void repairChecksums(Buffer& bytes) {
  using namespace snapshot;
  if (bytes.size() < wire::kPreambleSize) return;
  uint64_t checksum = xxh64({bytes.data(), wire::kPreambleSize - kFrameTail}, 0);
  store(&bytes[wire::kPreambleSize - kFrameTail], checksum);
  for (size_t at = wire::kPreambleSize; at + kFrameHead <= bytes.size();) {
    const size_t size = load<uint32_t>(&bytes[at]);
    at += kFrameHead;
    if (at + size + kFrameTail > bytes.size()) return;
    checksum = xxh64({&bytes[at], size}, checksum);
    store(&bytes[at + size], checksum);
    at += size + kFrameTail;
  }
}

void use(Store& store, Buffer& /*data*/) {
  const size_t before = contents(store).size();
  size_t added = 0;
  for (int i = 0; i < 80; ++i) {
    added += store.find(text(keyFor(i))).found() ? 0 : 1;
    set(store, keyFor(i), "new");
  }
  CHECK(contents(store).size() == before + added);
  Cursor cursor;
  for (Ref ref = store.next(0, cursor); ref != kNoRef; ref = store.next(0, cursor)) {
    store.erase(store.locate({store.tagOf(ref), ref}));
  }
  CHECK(store.size() == 0);
}

void use(Cache& cache, Buffer& /*data*/) {
  for (int i = 0; i < 80; ++i) {
    const std::string key = keyFor(i);
    const Cache::Context call{i * 10.0, nullptr};
    cache.get(keyIn(cache, key), false, call);
    if (cache.set(keyIn(cache, key), text(key), {25, call.now, 1}, call))
      CHECK(cache.get(keyIn(cache, key), true, call).record.found());
  }
  CHECK(contents(cache.store()).size() == cache.store().size());
}

void use(FixedTable& table, Buffer& data) {
  const Buffer bytes(table.settings().itemSize, 1);
  // A hostile cap on chains only makes this slow.
  for (uint64_t id = 0; id < 20 && table.settings().maxEvictions <= 10 * MAX_EVICTIONS; ++id) {
    const auto [first, second] = table.bucketsFor(id);
    const TableItem item{id, first, second};
    if (table.insert(item, bytes.data(), data.data())) CHECK(table.find(item).has_value());
  }
}

Buffer sampleCache(const CacheConfig& config) {
  Cache cache(Store(tinySettings(8, CollectionKind::Cache)), {});
  cache.configure(config, {});
  for (unsigned i = 0; i < 70; ++i) {
    const Cache::Context call{1.0 * i};
    const Cache::WriteOptions options{i % 3 * 40.0, call.now, i % 4 == 0 ? 100U : 1U};
    cache.set(keyIn(cache, keyFor(i % 17)), text(std::string(i == 69 ? 60 : 2, 'v')), options,
              call);
    cache.get(keyIn(cache, keyFor(i % 5)), true, call);
  }
  return snapshotOf(cache);
}

}  // namespace

Pairs contents(const Store& store) {
  Pairs pairs;
  for (unsigned queue = 0; queue < kQueues; ++queue) {
    Cursor cursor;
    for (Ref ref = store.next(queue, cursor); ref != kNoRef; ref = store.next(queue, cursor)) {
      const Entry entry = store.entry(ref);
      CHECK(store.find(entry.key).place.ref == ref);
      CHECK(store.tagOf(ref) == store.hasher().tag(entry.key));
      pairs.emplace_back(stringOf(entry.key), stringOf(entry.value));
    }
  }
  CHECK(pairs.size() == store.size());
  return pairs;
}

Buffer snapshotOf(const Collection& collection, const uint8_t* data) {
  const auto writer = snapshot::Writer::of(collection);
  Buffer bytes(writer->totalSize());
  size_t at = 0;
  while (writer->nextSize() != 0) at += writer->next(data, &bytes[at]);
  CHECK(at == bytes.size());
  return bytes;
}

uint64_t digestOf(const Collection& collection, const uint8_t* data) {
  const Buffer bytes = snapshotOf(collection, data);
  return load<uint64_t>(&bytes[bytes.size() - 8]);
}

Collection restore(const Buffer& bytes, CollectionKind kind, const Tuning& tuning, Buffer& data) {
  snapshot::Reader reader(kind, bytes.size(), tuning);
  for (size_t at = 0; reader.wanted() != 0;) {
    const size_t size = reader.wanted();
    CHECK(at + size <= bytes.size());
    reader.feed(&bytes[at], data.data());
    at += size;
    if (const auto* table = reader.table()) {
      data.resize(table->settings().dataSize());
    }
  }
  return reader.finish();
}

bool exerciseSnapshot(Buffer bytes) {
  repairChecksums(bytes);
  constexpr size_t kKindAt = 12;
  const auto kind =
      static_cast<CollectionKind>(bytes.size() > kKindAt ? (bytes[kKindAt] + 3) % 4 + 1 : 1);
  Buffer data;
  std::optional<Collection> collection;
  try {
    collection = restore(bytes, kind, kTiny, data);
  } catch (const wire::Error&) {
    return false;
  }
  // Nothing was allocated on the word of a length alone.
  CHECK(bytesOf(*collection) <= 4096 + 100 * bytes.size());
  if (auto* store = collection->as<Store>()) use(*store, data);
  if (auto* cache = collection->as<Cache>()) use(*cache, data);
  if (auto* table = collection->as<FixedTable>()) use(*table, data);
  const Buffer again = snapshotOf(*collection, data.data());
  const Collection twin = restore(again, kind, kTiny, data);
  CHECK(snapshotOf(twin, data.data()) == again);
  return true;
}

std::vector<Buffer> sampleSnapshots() {
  Store map(tinySettings(4));
  Store keys(tinySettings(1, CollectionKind::Set));
  FixedTable table({5, 2, 3, 20, 7, u"name"}, EvictionState(7));
  Buffer data(table.settings().dataSize());
  const std::array<uint8_t, 8> bytes = {1, 2, 3, 4, 5, 6, 7, 8};
  for (unsigned i = 0; i < 70; ++i) {
    const std::string key = keyFor(i);
    const auto kind = static_cast<Kind>(i % 10);
    const size_t size = kind < Kind::Int32 ? 0 : kind == Kind::Int32 ? 4 : 8;
    map.set(map.find(text(key)), {text(key), {kind, {bytes.data(), size}}, {}});
    if (i < 20) keys.set(keys.find(text(key)), {text(key), {}, {}});
    if (i < 7) table.insert({i, i % 5, i * 3 % 5}, bytes.data(), data.data());
  }
  return {snapshotOf(map),
          snapshotOf(keys),
          snapshotOf(table, data.data()),
          sampleCache({12, 4000, 0, 1}),
          sampleCache({12, 4000, 0, 6, Policy::Adaptive, 0, 500}),
          sampleCache({0, 0, 50, 24, Policy::Lru, 400})};
}

}  // namespace cuckoo::test
