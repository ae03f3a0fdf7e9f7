// Checks every byte of a table, a run at a time. It shares the bytes, so the table may go first.
#pragma once

#include "core/hash/xxh64.h"
#include "core/os/files.h"
#include "core/readonly/table.h"

namespace cuckoo::readonly {

class Verifier {
 public:
  explicit Verifier(Table table) : table_(std::move(table)) {}

  // False after the last run. Throws if any byte is not as it was written.
  bool step() {
    const Image& image = table_.image();
    const size_t end = image.size - sizeof(uint64_t);
    const size_t size = std::min(kRun, end - summed_);
    if (image.readsByPage) {
      // Asks for this run and the next, so that the disk works while this one is summed.
      const size_t from = std::exchange(asked_, std::min(image.size, summed_ + 2 * kRun));
      os::readSoon({image.data.get() + from, asked_ - from});
    }
    checksum_.add({image.data.get() + summed_, size});
    summed_ += size;
    image.checkUnchanged();
    if (summed_ == end) table_.verify(checksum_.digest());
    return summed_ != end;
  }

 private:
  static constexpr size_t kRun = 4 * kPieceSize;

  Table table_;
  Xxh64 checksum_;
  size_t summed_ = 0;
  size_t asked_ = 0;
};

}  // namespace cuckoo::readonly
