#include "core/readonly/file_builder.h"

#include <filesystem>
#include <fstream>
#include <random>

#include "test/allocator.h"
#include "test/readonly_support.h"

namespace cuckoo::test {
namespace {

using readonly::FileBuilder;

// A few thousand entries then have many ranges of buckets.
constexpr unsigned kSmallRanges = 12;

struct EmptyFile {
  EmptyFile() { const std::ofstream creates(path); }
  EmptyFile(const EmptyFile&) = delete;
  EmptyFile& operator=(const EmptyFile&) = delete;
  ~EmptyFile() { os::removeQuietly(path); }

  std::string path = (std::filesystem::temp_directory_path() /
                      ("cuckoo-scratch-" + std::to_string(std::random_device()())))
                         .string();
};

void addRows(FileBuilder& builder, const Pairs& pairs) {
  readonly::Rows rows;
  for (const auto& [key, value] : pairs) {
    rows.add({text(key), text(value), {}});
    if (rows.bytes().size < 5000) continue;
    builder.add(rows);
    rows.clear();
  }
  builder.add(rows);
}

Buffer finish(FileBuilder& builder) {
  Buffer file;
  while (builder.step()) {
    const Bytes piece = builder.piece();
    CHECK(piece.size == 0 || file.size() % readonly::kPieceSize == 0);
    file.insert(file.end(), piece.data, piece.data + piece.size);
  }
  return file;
}

Buffer fileOf(const Pairs& pairs, uint64_t seed, const Settings& repeats = {},
              unsigned rangeBits = kSmallRanges) {
  const EmptyFile scratch;
  FileBuilder builder(CollectionKind::ReadonlyMap, {seed}, scratch.path, repeats, rangeBits);
  addRows(builder, pairs);
  return finish(builder);
}

// `count` rows with at most `keys` keys, and values of up to `longest` bytes.
Pairs randomRows(uint32_t count, uint32_t keys, uint32_t longest) {
  Prng prng{count};
  Pairs pairs;
  for (uint32_t i = 0; i < count; ++i) {
    const std::string key = keyFor(prng.below(keys));
    pairs.emplace_back(key, std::string(prng.below(longest), static_cast<char>('a' + i % 26)));
  }
  return pairs;
}

}  // namespace

TEST(aFileBuiltOnDiskIsTheOneBuiltInMemory) {
  for (const uint32_t count : {0, 1, 50, 4000}) {
    for (const uint32_t longest : {1, 30, 200, 3000}) {
      for (const uint32_t keys : {count / 4 + 1, 100 * count + 1}) {
        const Pairs pairs = randomRows(count, keys, longest);
        CHECK(fileOf(pairs, keys) == snapshotOf(tableOf(pairs, keys)));
      }
    }
  }
  // Ranges that spill to disk, and steps that stop halfway.
  const Pairs many = randomRows(150000, 1000000, 10);
  CHECK(fileOf(many, 0, {}, 19) == snapshotOf(tableOf(many)));
}

TEST(keysWithOneTagAreToldApartByTheirBytes) {
  Settings repeats;
  repeats.tuning.tagMask = 0;
  const Pairs pairs = randomRows(600, 200, 100);
  CHECK(fileOf(pairs, 0, repeats) == snapshotOf(tableOf(pairs)));
}

TEST(aFileThatEndsWithAWholePieceIsComplete) {
  const size_t rest = snapshotOf(tableOf({{"k", std::string(1 << 20, 'v')}})).size() - (1 << 20);
  for (const size_t size :
       {readonly::kPieceSize - 8, readonly::kPieceSize, readonly::kPieceSize + 8}) {
    const Pairs pairs{{"k", std::string(size - rest, 'v')}};
    const Buffer file = fileOf(pairs, 0);
    CHECK(file.size() == size && file == snapshotOf(tableOf(pairs)));
  }
}

TEST(repeatsDoNotCountTowardsTheLimitOnEntries) {
  Settings repeats;
  repeats.tuning.maxEntries = 20;
  CHECK(!fileOf(randomRows(500, 20, 5), 0, repeats).empty());
  CHECK(throws<LimitError>([&] { fileOf(randomRows(500, 21, 5), 0, repeats); }));
}

TEST(aBuildOnDiskFailsCleanlyAtEveryAllocation) {
  const Pairs pairs = randomRows(100, 80, 200);
  const Buffer expected = snapshotOf(tableOf(pairs));
  int allowed = 0;
  for (bool failed = true; failed; ++allowed) {
    const EmptyFile scratch;
    FileBuilder builder(CollectionKind::ReadonlyMap, {}, scratch.path, {}, kSmallRanges);
    Buffer file;
    failAllocationsAfter(allowed);
    const bool threw = throws<NoMemory>([&] {
      addRows(builder, pairs);
      file = finish(builder);
    });
    failed = stopFailingAllocations();
    CHECK(threw ? failed : file == expected);
  }
  CHECK(allowed > 15);
}

TEST(aScratchFileThatIsChangedMeanwhileIsReadSafely) {
  const Pairs pairs = randomRows(300, 250, 60);
  Prng prng;
  int noticed = 0;
  for (uint32_t trial = 0; trial < 200; ++trial) {
    const EmptyFile scratch;
    FileBuilder builder(CollectionKind::ReadonlyMap, {}, scratch.path, {}, kSmallRanges);
    addRows(builder, pairs);
    for (uint32_t step = 0; step < trial % 6; ++step) builder.step();
    const auto file = os::File::openTemporary(scratch.path, true);
    for (int i = 0; i < 3; ++i) {
      const auto byte = static_cast<uint8_t>(prng.below(256));
      file->write(prng.below(static_cast<uint32_t>(file->size())), &byte, 1);
    }
    noticed += throws<std::exception>([&] { finish(builder); }) ? 1 : 0;
  }
  CHECK(noticed > 10);
}

}  // namespace cuckoo::test
