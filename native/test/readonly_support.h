// Helpers for the tests and the fuzzer of read-only tables.
#pragma once

#include "core/readonly/builder.h"
#include "test/support.h"

namespace cuckoo::test {

readonly::Table tableOf(const Pairs& pairs, uint64_t seed = 0);

// A small file for each size of bucket, with every kind of value and some large records.
std::vector<Buffer> sampleTables();

// Repairs the header's checksums and the length, and then reads the bytes in every way, unchecked
// as after `open`. Returns how many of the reads were refused with a wire::Error.
size_t exerciseTable(Buffer bytes);

}  // namespace cuckoo::test
