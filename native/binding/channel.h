// The buffer shared with JavaScript. types/addon.d.ts describes its use.
#pragma once

#include <array>

#include "binding/contract.h"

namespace cuckoo::binding {

using contract::Cell;
using contract::Input;
using contract::Limit;
using contract::number;
using contract::Register;
using contract::Want;
// JavaScript does not tell apart the core's two kinds of string or of bigint.
using WireKind = contract::Kind;

constexpr size_t kSmallBytes = number(Limit::SmallBytes);

constexpr Cell operator+(Cell first, size_t offset) {
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): only the first of a run is named
  return static_cast<Cell>(number(first) + offset);
}

// An array that only its own enum can index.
template <class Index, class T>
struct Named {
  T& operator[](Index index) { return items[number(index)]; }

  std::array<T, number(Index::End)> items;
};

using TextBytes = std::array<uint8_t, number(Limit::Text)>;

struct Channel {
  Named<Register, int32_t> registers;
  Named<Input, double> inputs;
  Named<Cell, int32_t> kinds;
  Named<Cell, int32_t> integers;
  Named<Cell, double> floats;
  Named<Cell, int32_t> starts;
  std::array<double, 1> scans;
  std::array<double, kBatchLimit> sequences;
  std::array<uint8_t, kSmallBytes> resultBytes;
  TextBytes batchBytes;
  TextBytes scanBytes;

  WireKind kindOf(Cell cell) { return static_cast<WireKind>(kinds[cell]); }
  void setKind(Cell cell, WireKind kind) { kinds[cell] = static_cast<int32_t>(kind); }
};

}  // namespace cuckoo::binding
