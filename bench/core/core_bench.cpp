// The core without Node beside two C++ tables, each with its default hash and allocator.
//   core_bench cuckoo|libcuckoo|boost strings|integers SIZE
#include <boost/unordered/unordered_flat_map.hpp>
#include <chrono>
#include <cstdio>
#include <libcuckoo/cuckoohash_map.hh>
#include <string>

#include "core/store/store.h"

namespace {

using namespace cuckoo;

constexpr uint32_t kLookups = 1000000;
constexpr uint32_t kInputsAtOnce = 1000;
constexpr uint32_t kAbsent = UINT32_MAX;

void makeKey(uint32_t index, uint32_t& key) { key = index * 0x9e3779b1U; }

void makeKey(uint32_t index, std::string& key) {
  key = "user:###########:etc";
  uint64_t bits = mix64(index) << 32 | uint32_t{index * 0x9e3779b1U};
  for (size_t at = 5; at < 16; ++at, bits >>= 4) key[at] = "0123456789abcdef"[bits & 15];
}

Field fieldOf(const uint32_t& number) {
  return {Kind::Int32, {reinterpret_cast<const uint8_t*>(&number), 4}};
}

Field fieldOf(const std::string& text) {
  return {Kind::Latin1, {reinterpret_cast<const uint8_t*>(text.data()), text.size()}};
}

template <class Key>
struct Ours {
  Store store{Settings{}};

  void set(const Key& key, uint32_t value) {
    store.set(store.find(fieldOf(key)), {fieldOf(key), fieldOf(value), {}});
  }
  uint32_t get(const Key& key) {
    const Ref ref = store.find(fieldOf(key)).place.ref;
    const uint8_t* value = ref == kNoRef ? nullptr : store.entry(ref).value.bytes.data;
    return value == nullptr ? kAbsent : load<uint32_t>(value);
  }
};

// Held locked throughout, so that it pays nothing for being concurrent.
template <class Key>
struct Libcuckoo {
  libcuckoo::cuckoohash_map<Key, uint32_t> shared{0};
  typename decltype(shared)::locked_table map = shared.lock_table();

  void set(const Key& key, uint32_t value) { map[key] = value; }
  uint32_t get(const Key& key) {
    auto found = map.find(key);
    return found == map.end() ? kAbsent : found->second;
  }
};

template <class Key>
struct Boost {
  boost::unordered_flat_map<Key, uint32_t> map;

  void set(const Key& key, uint32_t value) { map[key] = value; }
  uint32_t get(const Key& key) {
    auto found = map.find(key);
    return found == map.end() ? kAbsent : found->second;
  }
};

// Nanoseconds for each operation(key, index), with the keys made outside the timed part.
template <class Key, class Pick, class Operation>
double timeEach(uint32_t count, Pick pick, Operation operation) {
  std::vector<Key> keys(kInputsAtOnce);
  std::vector<uint32_t> indexes(kInputsAtOnce);
  std::chrono::duration<double, std::nano> total{};
  for (uint32_t start = 0; start < count; start += kInputsAtOnce) {
    const uint32_t length = std::min(kInputsAtOnce, count - start);
    for (uint32_t i = 0; i < length; ++i) {
      indexes[i] = pick(start + i);
      makeKey(indexes[i], keys[i]);
    }
    const auto began = std::chrono::steady_clock::now();
    for (uint32_t i = 0; i < length; ++i) {
      if (!operation(keys[i], indexes[i])) throw std::runtime_error("wrong result");
    }
    total += std::chrono::steady_clock::now() - began;
  }
  return total.count() / count;
}

template <class Key, class Table>
void measure(uint32_t size) {
  Table table;
  Prng prng;
  const double insert = timeEach<Key>(
      size, [](uint32_t i) { return i; },
      [&](const Key& key, uint32_t i) {
        table.set(key, i);
        return true;
      });
  const double hit = timeEach<Key>(
      kLookups, [&](uint32_t) { return prng.below(size); },
      [&](const Key& key, uint32_t i) { return table.get(key) == i; });
  const double miss = timeEach<Key>(
      kLookups, [&](uint32_t) { return size + prng.below(size); },
      [&](const Key& key, uint32_t) { return table.get(key) == kAbsent; });
  std::printf("{\"insert\": %f, \"hit\": %f, \"miss\": %f}\n", insert, hit, miss);
}

template <class Key>
void measure(const std::string& contender, uint32_t size) {
  if (contender == "cuckoo") measure<Key, Ours<Key>>(size);
  if (contender == "libcuckoo") measure<Key, Libcuckoo<Key>>(size);
  if (contender == "boost") measure<Key, Boost<Key>>(size);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::runtime_error("usage: core_bench CONTENDER strings|integers SIZE");
  const auto size = static_cast<uint32_t>(std::stoul(argv[3]));
  if (std::string(argv[2]) == "strings") {
    measure<std::string>(argv[1], size);
  } else {
    measure<uint32_t>(argv[1], size);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
