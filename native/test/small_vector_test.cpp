#include "core/memory/small_vector.h"

#include "test/allocator.h"
#include "test/support.h"

namespace cuckoo::test {
namespace {

// Long enough to be on the heap, so that a sanitizer sees one that is lost or freed twice.
std::string item(uint64_t number) { return std::string(30, 'i') + std::to_string(number); }

template <uint32_t Inline>
void compareWithAVector() {
  Prng prng{Inline};
  SmallVector<std::string, Inline> small;
  std::vector<std::string> plain;
  for (unsigned step = 0; step < 3000; ++step) {
    const auto size = static_cast<uint32_t>(plain.size());
    const uint32_t choice = prng.below(20);
    if (choice < 9) {
      const uint32_t position = prng.below(size + 1);
      small.insert(position, item(step));
      plain.insert(plain.begin() + position, item(step));
    } else if (choice < 15 && size != 0) {
      const uint32_t position = prng.below(size);
      small.erase(position);
      plain.erase(plain.begin() + position);
    } else if (choice < 19) {
      auto other = choice % 2 == 0 ? small : std::move(small);
      small = std::move(other);
    } else {
      small = {};
      plain.clear();
    }
    CHECK(std::equal(small.begin(), small.end(), plain.begin(), plain.end()));
  }
}

}  // namespace

TEST(aSmallVectorAgreesWithAVector) {
  compareWithAVector<0>();
  compareWithAVector<1>();
  compareWithAVector<4>();
}

TEST(aSmallVectorAllocatesOnlyPastItsOwnRoom) {
  SmallVector<int, 2> small;
  failAllocationsAfter(0);
  small.push_back(1);
  small.push_back(2);
  CHECK(throws<NoMemory>([&] { small.push_back(3); }));
  CHECK(stopFailingAllocations() && small.size() == 2 && small.back() == 2 && small.bytes() == 0);
  small.push_back(3);
  CHECK(small.bytes() == 4 * sizeof(int));
}

}  // namespace cuckoo::test
