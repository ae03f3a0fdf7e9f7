// What the reader and the writer of a snapshot share. See docs/internals/snapshot-format.md.
#pragma once

#include "core/wire/streams.h"

namespace cuckoo::snapshot {

using wire::In;
using wire::Out;
using wire::require;

// A frame is a 32-bit payload size, the payload and a 64-bit checksum.
constexpr size_t kFrameHead = 4;
constexpr size_t kFrameTail = 8;

// The byte that says where an entry is.
constexpr uint8_t kSlotMask = 7;
constexpr uint8_t kSecondBucket = 8;
constexpr uint8_t kStashed = 16;
constexpr uint8_t kAwaitsSweep = 32;

}  // namespace cuckoo::snapshot
