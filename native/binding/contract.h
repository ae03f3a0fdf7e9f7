// The numbers that JavaScript and C++ must agree on, besides those that the core defines.
// types/addon.d.ts says what each one means, and test/contract.test.ts proves the two sides equal.
#pragma once

#include <cstdint>

#include "core/cache/cache.h"

namespace cuckoo::contract {

enum class Kind : uint8_t {
  Undefined = 0,
  Null = 1,
  False = 2,
  True = 3,
  Integer = 4,
  Float = 5,
  String = 6,
  BigInt = 8,
  Binary = 10,
  Reference = 11,
  Missing = 12,
  Deferred = 13,
  LongLatin1 = 14,
  LongUtf16 = 15,
};

enum class Cell : uint16_t {
  Key = 0,
  Value = 1,
  Result = 2,
  Expected = 3,
  BatchKeys = 4,
  BatchValues = 68,
  BatchResults = 132,
  ScanKeys = 196,
  ScanValues = 260,
  End = 324,
};

enum class Register : uint8_t {
  Handle = 0,
  BatchSize = 1,
  ScanSize = 2,
  FreedId = 3,
  FirstReport = 4,
  Reports = 5,
  Expired = 6,
  Renews = 7,
  KeepsDeadline = 8,
  Condition = 9,
  Outcome = 10,
  Probe = 11,
  Source = 12,
  IfPresent = 13,
  IfAbsent = 14,
  BatchDone = 15,
  ReportEvent = 16,
  ReportKeyStays = 17,
  ReportKeyId = 18,
  ReportValueId = 19,
  ReportQueue = 20,
  FirstBucket = 21,
  SecondBucket = 22,
  End = 23,
};

enum class Input : uint8_t { Now = 0, Ttl = 1, Start = 2, Weight = 3, End = 4 };

enum class Want : uint8_t { Keys = 1, Values = 2, Entries = 3 };
enum class Event : uint8_t { Evict = 0, Expire = 1, Set = 2, Delete = 3, Move = 4 };

enum class Limit : uint32_t {
  Batch = 64,
  SmallBytes = 64,
  Text = 4096,
  Window = 960,
  Entries = 1073741824,
  FieldUnits = 536870888,
  EvictionCap = 1000000,
};

template <class Enum>
constexpr uint32_t number(Enum value) {
  return static_cast<uint32_t>(value);
}

// The core has some of them under its own names.
template <class... Pairs>
constexpr bool agree(Pairs... pairs) {
  return ((number(pairs.first) == number(pairs.second)) && ...);
}

using std::pair;
static_assert(agree(
    pair(Kind::Undefined, cuckoo::Kind::Undefined), pair(Kind::Null, cuckoo::Kind::Null),
    pair(Kind::False, cuckoo::Kind::False), pair(Kind::True, cuckoo::Kind::True),
    pair(Kind::Integer, cuckoo::Kind::Int32), pair(Kind::Float, cuckoo::Kind::Float64),
    pair(Kind::String, cuckoo::Kind::Latin1), pair(Kind::BigInt, cuckoo::Kind::PositiveBigInt),
    pair(Kind::Binary, cuckoo::Kind::Binary), pair(Kind::Reference, cuckoo::Kind::Reference)));
static_assert(agree(pair(Event::Evict, Reason::Evict), pair(Event::Expire, Reason::Expire),
                    pair(Event::Set, Reason::Set), pair(Event::Delete, Reason::Delete)));
static_assert(agree(pair(Limit::Batch, kBatchLimit), pair(Limit::Entries, kMaxEntries),
                    pair(Limit::FieldUnits, kMaxFieldUnits),
                    pair(Limit::EvictionCap, kEvictionCapLimit)));

}  // namespace cuckoo::contract
