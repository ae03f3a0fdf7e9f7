#include "test/readonly_support.h"

#include "core/batch/bulk_operation.h"
#include "core/sort/order.h"
#include "core/wire/preamble.h"

namespace cuckoo::test {
namespace {

using readonly::Header;
using readonly::Table;

constexpr size_t kSampleKeys = 24;
constexpr uint64_t kLongestFile = 1 << 14;

// Returns the kind.
CollectionKind repair(Buffer& bytes) {
  constexpr size_t kKindAt = 12;
  if (bytes.size() < readonly::kHeaderRoom) return CollectionKind::ReadonlyMap;
  const auto kind =
      bytes[kKindAt] % 2 == 1 ? CollectionKind::ReadonlyMap : CollectionKind::ReadonlySet;
  const auto header = load<Header>(&bytes[wire::kPreambleSize]);
  header.write(kind, bytes.data());
  if (header.bucketBits <= readonly::kMostBucketBits && header.fileSize() <= kLongestFile)
    bytes.resize(header.fileSize());
  return kind;
}

// JavaScript can be given it, and it lies within the file.
void checkSound(const Table& table, const Field& field, Role role) {
  const Bytes file = table.image().bytes();
  CHECK(field.kind < Kind::Reference && isCanonical(field, role));
  CHECK(field.bytes.data >= file.data &&
        field.bytes.data + field.bytes.size <= file.data + file.size);
}

void lookUp(const Table& table, const Field& key) {
  const Table::Record record = table.recordOf(table.hasher().key(key));
  if (record.found()) checkSound(table, table.valueOf(record, key), Role::Value);
}

}  // namespace

Table tableOf(const Pairs& pairs, uint64_t seed) {
  Store store(Settings{});
  for (const auto& [key, value] : pairs) set(store, key, value);
  return readonly::build(store, {seed});
}

std::vector<Buffer> sampleTables() {
  const Buffer bytes(200, 7);
  std::vector<Buffer> samples;
  for (const size_t length : {0, 16, 48}) {
    Store store(Settings{});
    for (size_t i = 0; i < kSampleKeys; ++i) {
      const std::string key = keyFor(i);
      const auto kind = length == 0 || i % 2 == 0 ? static_cast<Kind>(i % 10) : Kind::Latin1;
      size_t size = kind < Kind::Int32 ? 0 : kind == Kind::Int32 ? 4 : 8;
      if (kind == Kind::Latin1) size = i == 16 ? bytes.size() : length;
      store.set(store.find(text(key)), {text(key), {kind, {bytes.data(), size}}, {}});
    }
    samples.push_back(snapshotOf(readonly::build(store, {})));
  }
  return samples;
}

size_t exerciseTable(Buffer bytes) {
  const CollectionKind kind = repair(bytes);
  size_t refused = 0;
  const auto attempt = [&](auto read) { refused += throws<wire::Error>(read) ? 1 : 0; };
  // A block has exactly its size, so the sanitizer sees any read past the end.
  Block file(bytes.size());
  copyBytes(file.data(), {bytes.data(), bytes.size()});
  std::optional<Table> opened;
  attempt([&] { opened.emplace(readonly::Image::of(std::move(file)), kind); });
  const bool loads = !throws<wire::Error>([&] { restore(bytes, kind); });
  if (!opened) {
    CHECK(!loads);
    return refused;
  }
  const Table& table = *opened;
  CHECK(loads != throws<wire::Error>([&] { table.verify(); }));
  CHECK(table.capacity() >= 0 && snapshotOf(table) == bytes);

  for (size_t i = 0; i < kSampleKeys; ++i) attempt([&] { lookUp(table, text(keyFor(i))); });
  for (uint32_t i = 0; i < table.size(); ++i) {
    attempt([&] {
      const Entry entry = table.entry(i);
      checkSound(table, entry.key, Role::Key);
      checkSound(table, entry.value, Role::Value);
      lookUp(table, entry.key);
    });
  }
  for (const bool byValue : {false, true}) attempt([&] { sort::sorted(table, {byValue}); });
  Store copy(tinySettings());
  attempt([&] {
    BulkOperation({BulkOperation::Action::Add, BulkOperation::Action::Add}, &copy)
        .runAll(table, table);
  });
  CHECK(contents(copy).size() <= table.size());
  attempt([&] {
    BulkOperation({BulkOperation::Action::Skip, BulkOperation::Action::Stop}, nullptr)
        .runAll(copy, table);
  });
  return refused;
}

}  // namespace cuckoo::test
