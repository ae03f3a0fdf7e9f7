// Helpers for the core's tests and fuzzers.
#pragma once

#include <string>
#include <vector>

#include "core/batch/write_buffer.h"
#include "core/collection.h"
#include "test/check.h"

namespace cuckoo::test {

using Pairs = std::vector<std::pair<std::string, std::string>>;
using Buffer = std::vector<uint8_t>;

// 64 slots a segment, 2 KiB a chunk, and so blobs from 129 bytes. A frame has an entry or a few.
// Sets can wait in a write buffer from the first entry on.
constexpr Tuning kTiny{6, 11, kMaxEntries, UINT32_MAX, 48, 1};

inline Settings tinySettings(unsigned depth = 8, CollectionKind kind = CollectionKind::Map) {
  Settings settings;
  settings.kind = kind;
  settings.seed = 7;
  settings.depth = depth;
  settings.maxLoad = defaultMaxLoad(depth);
  settings.tuning = kTiny;
  return settings;
}

inline Field text(const std::string& string) {
  return {Kind::Latin1, {reinterpret_cast<const uint8_t*>(string.data()), string.size()}};
}

inline Key keyIn(const Cache& cache, const std::string& key) {
  return cache.hasher().key(text(key));
}

inline std::string stringOf(const Field& field) {
  return {field.bytes.data, field.bytes.data + field.bytes.size};
}

inline std::string keyFor(uint64_t number) { return "key" + std::to_string(number); }

inline void set(Store& store, const std::string& key, const std::string& value) {
  store.set(store.find(text(key)), {text(key), text(value), {}});
}

inline void set(WriteBuffer& writeBuffer, Store& store, const std::string& key,
                const std::string& value) {
  writeBuffer.set(store, store.hasher().key(text(key)), text(value));
}

inline bool erase(Store& store, const std::string& key) {
  const Lookup lookup = store.find(text(key));
  if (lookup.found()) store.erase(lookup);
  return lookup.found();
}

// The entries in order, after checking that the index leads to each and holds no others.
Pairs contents(const Store& store);

Buffer snapshotOf(const Collection& collection, const uint8_t* data = nullptr);
uint64_t digestOf(const Collection& collection, const uint8_t* data = nullptr);
Collection restore(const Buffer& bytes, CollectionKind kind, const Tuning& tuning, Buffer& data);

inline Collection restore(const Buffer& bytes, CollectionKind kind, const Tuning& tuning = kTiny) {
  Buffer data;
  return restore(bytes, kind, tuning, data);
}

// Repairs the checksums, so that the bytes reach the parser. They must then be refused with a
// wire::Error, or give a collection that works. Returns whether they were accepted.
bool exerciseSnapshot(Buffer bytes);

// One small snapshot of each kind and policy.
std::vector<Buffer> sampleSnapshots();

// Takes the bytes as options and operations, and runs them against a reference model.
void exerciseOperations(Bytes program);

}  // namespace cuckoo::test
