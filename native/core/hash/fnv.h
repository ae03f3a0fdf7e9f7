// The Fowler-Noll-Vo hashes.
#pragma once

#include "core/base/bytes.h"

namespace cuckoo {

template <class Word, Word Offset, Word Prime>
struct Fnv {
  static constexpr Word kOffset = Offset;

  static constexpr Word step1(Word hash, uint8_t byte) { return (hash * Prime) ^ byte; }
  static constexpr Word step1a(Word hash, uint8_t byte) { return (hash ^ byte) * Prime; }

  static Word hash1(Bytes input, Word hash = Offset) {
    for (size_t i = 0; i < input.size; ++i) hash = step1(hash, input.data[i]);
    return hash;
  }

  static Word hash1a(Bytes input, Word hash = Offset) {
    for (size_t i = 0; i < input.size; ++i) hash = step1a(hash, input.data[i]);
    return hash;
  }
};

using Fnv32 = Fnv<uint32_t, 0x811c9dc5, 0x01000193>;
using Fnv64 = Fnv<uint64_t, 0xcbf29ce484222325, 0x00000100000001b3>;

}  // namespace cuckoo
