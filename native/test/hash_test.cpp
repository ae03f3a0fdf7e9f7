#include <numeric>

#include "core/hash/xxh64.h"
#include "test/support.h"

namespace cuckoo::test {

TEST(sipHashMatchesItsPublishedVectors) {
  std::array<uint8_t, 16> counting{};
  std::iota(counting.begin(), counting.end(), uint8_t{0});
  const auto hash = [&](size_t size) {
    return sipHash<2, 4>(load<uint64_t>(counting.data()), load<uint64_t>(&counting[8]),
                         {counting.data(), size});
  };
  CHECK(hash(0) == 0x726fdb47dd0e0e31);
  CHECK(hash(15) == 0xa129ca6149be45e5);
}

TEST(checksumAndPrngMatchTheirPublishedVectors) {
  CHECK(xxh64({}, 0) == 0xef46db3751d8e999);
  CHECK(Prng{}.next() == 0xe220a8397b1dcdaf);
}

TEST(prngDrawsCanBeTakenBack) {
  Prng prng{42};
  std::vector<uint32_t> drawn;
  for (uint32_t bound = 1; bound <= 255; ++bound) drawn.push_back(prng.below(bound));
  for (uint32_t bound = 255; bound >= 1; --bound) CHECK(prng.undoBelow(bound) == drawn[bound - 1]);
  CHECK(prng.state == 42);
}

TEST(kindLengthAndSeedEachChangeTheTag) {
  const std::array<uint8_t, 8> zeros{};
  for (const bool keyed : {false, true}) {
    const KeyHasher hasher(1, keyed);
    const Tag tag = hasher.tag({Kind::Latin1, {zeros.data(), 4}});
    CHECK(tag != hasher.tag({Kind::Int32, {zeros.data(), 4}}));
    CHECK(tag != hasher.tag({Kind::Latin1, {zeros.data(), 5}}));
    CHECK(tag != KeyHasher(2, keyed).tag({Kind::Latin1, {zeros.data(), 4}}));
  }
}

TEST(bucketMatchingAgreesWithAPlainLoop) {
  for (const unsigned depth : {1U, 2U, 4U, 8U}) {
    for (uint32_t pattern = 0; pattern < 256; ++pattern) {
      std::array<uint32_t, 8> tags{};
      unsigned bits = 0;
      for (unsigned i = 0; i < 8; ++i) {
        tags[i] = (pattern >> i & 1) != 0 ? 0x80000001 : 1;
        bits += pattern >> i & 1;
      }
      CHECK(matchTags(tags.data(), depth, 0x80000001) == (pattern & ((1U << depth) - 1)));
      CHECK(countBitsOfByte(pattern) == bits);
    }
  }
}

TEST(narrowingKeepsLatin1AndRefusesAnyWideUnit) {
  for (size_t length = 0; length <= 33; ++length) {
    for (size_t wideAt = 0; wideAt <= length; ++wideAt) {
      std::vector<char16_t> units(length + kNarrowPadding, 0xffff);
      for (size_t i = 0; i < length; ++i)
        units[i] = static_cast<char16_t>(i == wideAt ? 256 : 255 - i);
      const bool narrowed = narrowInPlace(units.data(), length);
      CHECK(narrowed == (wideAt == length));
      const auto* bytes = reinterpret_cast<const uint8_t*>(units.data());
      for (size_t i = 0; i < wideAt; ++i) CHECK((narrowed ? bytes[i] : units[i]) == 255 - i);
    }
  }
}

TEST(hashingWhileNarrowingGivesTheTagOfTheField) {
  for (const bool keyed : {false, true}) {
    const KeyHasher hasher(7, keyed);
    for (size_t count = 0; count < 40; ++count) {
      // The last round has no wide unit.
      for (size_t wideAt = 0; wideAt <= count; ++wideAt) {
        std::u16string units(count + 1, 0xff);
        units[wideAt] = 0x100;
        Buffer narrow(count);
        const Key key = hasher.text(units.data(), count, narrow.data());
        const Buffer ones(count, 0xff);
        const Field wide{Kind::Utf16, {reinterpret_cast<const uint8_t*>(units.data()), 2 * count}};
        const Field expected = wideAt < count ? wide : Field{Kind::Latin1, {ones.data(), count}};
        CHECK(key.field == expected && key.tag == hasher.tag(expected));
      }
    }
  }
}

TEST(comparingByWordsSeesEveryByte) {
  for (size_t size = 0; size < 80; ++size) {
    const Buffer bytes(size, 1);
    CHECK(sameBytes(bytes.data(), Buffer(bytes).data(), size));
    for (size_t at = 0; at < size; ++at) {
      Buffer other = bytes;
      other[at] = 2;
      CHECK(!sameBytes(bytes.data(), other.data(), size));
    }
  }
}

}  // namespace cuckoo::test
