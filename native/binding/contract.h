// The numbers that JavaScript and C++ must agree on. types/addon.d.ts says what each one means, and
// test/contract.test.ts proves the two files equal.
#pragma once

#include <cstdint>

#include "core/batch/bulk_operation.h"
#include "core/cache/cache.h"
#include "core/shared/attachment.h"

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
  End = 16,
};

enum class Input : uint8_t { Now = 0, Ttl = 1, Start = 2, Weight = 3, End = 4 };

enum class Figure : uint8_t {
  Size = 0,
  Capacity = 1,
  Bytes = 2,
  Displacements = 3,
  LongestChain = 4,
  Depth = 5,
  MaxEvictions = 6,
  ItemSize = 7,
  MaxLoad = 8,
  KeyCodec = 9,
  ValueCodec = 10,
  Stashed = 11,
  Keyed = 12,
  Max = 13,
  MaxBytes = 14,
  MaxSize = 15,
  MaxEntrySize = 16,
  Ttl = 17,
  Switches = 18,
  Policy = 19,
  Hits = 20,
  Misses = 21,
  Evictions = 22,
  Expirations = 23,
  Charged = 24,
  TotalSize = 25,
  Timed = 26,
  Earliest = 27,
  FirstBucket = 28,
  SecondBucket = 29,
  Bucket = 30,
  Slot = 31,
  Event = 32,
  KeyStays = 33,
  KeyId = 34,
  ValueId = 35,
  Queue = 36,
  Sequence = 37,
  Scans = 38,
  Shards = 39,
  Recoveries = 40,
  ClaimOwner = 41,
  Oversized = 42,
  LostEntries = 43,
  Damaged = 44,
  Stuck = 45,
  End = 46,
};

enum class Want : uint8_t { Keys = 1, Values = 2, Entries = 3 };
enum class Action : uint8_t { Skip = 0, Add = 1, Delete = 2, Stop = 3 };
enum class Event : uint8_t { Evict = 0, Expire = 1, Set = 2, Delete = 3, Move = 4 };
enum class Policy : uint8_t { S3Fifo = 0, Adaptive = 1, Lru = 2 };

enum class Switch : uint8_t {
  UpdateAgeOnGet = 1,
  UpdateAgeOnHas = 2,
  AllowStale = 4,
  NoUpdateTtl = 8,
  TtlAutopurge = 16,
};

enum class Condition : uint8_t { Always = 0, Absent = 1, Holds = 2, Claimed = 3 };
enum class Access : uint8_t { Create = 0, Resize = 1, Existing = 2, Inspect = 3 };
enum class Outcome : uint8_t { Stored = 0, Refused = 1, Dropped = 2 };

enum class CollectionKind : uint8_t {
  Map = 1,
  Set = 2,
  Cache = 3,
  Table = 4,
  ReadonlyMap = 5,
  ReadonlySet = 6,
};

enum class CodecId : uint8_t { None = 0, Custom = 1, Binary = 2, Json = 3 };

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
static_assert(agree(pair(Action::Skip, BulkOperation::Action::Skip),
                    pair(Action::Add, BulkOperation::Action::Add),
                    pair(Action::Delete, BulkOperation::Action::Delete),
                    pair(Action::Stop, BulkOperation::Action::Stop)));
static_assert(agree(pair(Event::Evict, Reason::Evict), pair(Event::Expire, Reason::Expire),
                    pair(Event::Set, Reason::Set), pair(Event::Delete, Reason::Delete)));
static_assert(agree(pair(Policy::S3Fifo, cuckoo::Policy::S3Fifo),
                    pair(Policy::Adaptive, cuckoo::Policy::Adaptive),
                    pair(Policy::Lru, cuckoo::Policy::Lru)));
static_assert(agree(pair(Switch::UpdateAgeOnGet, cuckoo::Switch::UpdateAgeOnGet),
                    pair(Switch::UpdateAgeOnHas, cuckoo::Switch::UpdateAgeOnHas),
                    pair(Switch::AllowStale, cuckoo::Switch::AllowStale),
                    pair(Switch::NoUpdateTtl, cuckoo::Switch::NoUpdateTtl),
                    pair(Switch::TtlAutopurge, cuckoo::Switch::TtlAutopurge)));
static_assert(agree(pair(Condition::Always, shared::Condition::Always),
                    pair(Condition::Absent, shared::Condition::Absent),
                    pair(Condition::Holds, shared::Condition::Holds),
                    pair(Condition::Claimed, shared::Condition::Claimed)));
static_assert(agree(pair(Access::Create, shared::Access::Create),
                    pair(Access::Resize, shared::Access::Resize),
                    pair(Access::Existing, shared::Access::Existing),
                    pair(Access::Inspect, shared::Access::Inspect)));
static_assert(agree(pair(Outcome::Stored, shared::Outcome::Stored),
                    pair(Outcome::Refused, shared::Outcome::Refused),
                    pair(Outcome::Dropped, shared::Outcome::Dropped)));
static_assert(agree(pair(CollectionKind::Map, cuckoo::CollectionKind::Map),
                    pair(CollectionKind::Set, cuckoo::CollectionKind::Set),
                    pair(CollectionKind::Cache, cuckoo::CollectionKind::Cache),
                    pair(CollectionKind::Table, cuckoo::CollectionKind::Table),
                    pair(CollectionKind::ReadonlyMap, cuckoo::CollectionKind::ReadonlyMap),
                    pair(CollectionKind::ReadonlySet, cuckoo::CollectionKind::ReadonlySet)));
static_assert(agree(pair(CodecId::None, cuckoo::CodecId::None),
                    pair(CodecId::Custom, cuckoo::CodecId::Custom),
                    pair(CodecId::Binary, cuckoo::CodecId::Binary),
                    pair(CodecId::Json, cuckoo::CodecId::Json)));
static_assert(agree(pair(Limit::Batch, kBatchLimit), pair(Limit::Entries, kMaxEntries),
                    pair(Limit::FieldUnits, kMaxFieldUnits),
                    pair(Limit::EvictionCap, kEvictionCapLimit)));

}  // namespace cuckoo::contract
