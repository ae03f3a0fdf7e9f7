// The buckets of a table that is too large for memory. Their slots arrive in no order, so they wait
// on disk, sorted into ranges of buckets that do fit.
#pragma once

#include <vector>

#include "core/readonly/builder.h"
#include "core/readonly/spool.h"

namespace cuckoo::readonly {

class Ranges {
 public:
  // A range has 2^bits bytes. The builder must have planned.
  Ranges(Builder<Spool>& builder, ScratchFile& file, unsigned bits);

  // These three are for Builder::deal. The large records stay in the spool.
  void expect(uint32_t /*index*/, size_t /*size*/) const {}
  void large(const Entry& /*entry*/, uint64_t /*offset*/) const {}
  uint8_t* slot(Position position, uint8_t fingerprint, size_t size);

  // Once all is dealt, gives the buckets of each range in turn, and then no bytes. They are valid
  // until the next call.
  Bytes next();

 private:
  // Its slots are each a position, a fingerprint, a size and that many bytes.
  struct Range {
    struct Chunk {
      uint64_t at;
      size_t size;
    };
    std::vector<Chunk> written;
    Block waiting;
    size_t waitingSize = 0;
  };

  void enter(Bytes slots, uint32_t firstBucket, uint32_t buckets);

  Builder<Spool>& builder_;
  ScratchFile& file_;
  unsigned bucketsBits_;  // log2 of the buckets in a range
  std::vector<Range> ranges_;
  uint32_t given_ = 0;
  Block buckets_;
};

}  // namespace cuckoo::readonly
