// The buffer shared with JavaScript. types/addon.d.ts describes its use.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace cuckoo::binding {

constexpr size_t kBatchLimit = 64;
constexpr size_t kSmallBytes = 64;

enum Cell : uint16_t {
  kKeyCell = 0,
  kValueCell = 1,
  kResultCell = 2,
  kNowCell = 3,
  kTtlCell = 4,
  kWeightCell = 5,
  kScansCell = 6,
  kBatchCell = 8,
  kScanCell = kBatchCell + 2 * kBatchLimit,
  kCells = kScanCell + 2 * kBatchLimit,
};

// JavaScript does not tell apart the core's two kinds of number, of string or of bigint.
enum WireKind : int8_t {
  kUndefined = 0,
  kNull = 1,
  kFalse = 2,
  kTrue = 3,
  kNumber = 5,
  kString = 6,
  kBigInt = 8,
  kBinary = 10,
  kReference = 11,
  kMissing = 12,
  kDeferred = 13,
  kLongLatin1 = 14,
  kLongUtf16 = 15,
};

enum Want : uint8_t { kWantKeys = 1, kWantValues = 2 };

struct Channel {
  std::array<double, kCells> numbers;
  std::array<double, kBatchLimit> sequences;
  uint64_t word;
  int32_t handle;
  int32_t outcome;
  int32_t notify;
  int32_t reports;
  int32_t firstReport;
  std::array<int32_t, kCells> kinds;
  std::array<uint16_t, size_t{2} * kCells> spans;
  std::array<uint8_t, kSmallBytes> smallBytes;
};

}  // namespace cuckoo::binding
