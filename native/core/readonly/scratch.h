// The temporary file of a build, which only grows.
#pragma once

#include <algorithm>

#include "core/memory/block.h"
#include "core/os/files.h"
#include "core/wire/streams.h"

namespace cuckoo::readonly {

// For what cannot happen unless something else has written to that file.
inline void requireIntact(bool holds) {
  wire::require(holds, "its temporary file was changed during the build");
}

class ScratchFile {
 public:
  // The file must exist, and be empty.
  explicit ScratchFile(const std::string& path) : file_(os::File::openTemporary(path, true)) {}

  [[nodiscard]] uint64_t size() const { return size_; }

  // Returns where the bytes start.
  uint64_t append(Bytes bytes) {
    file_->write(size_, bytes.data, bytes.size);
    return std::exchange(size_, size_ + bytes.size);
  }

  void read(uint64_t at, uint8_t* to, size_t size) const {
    requireIntact(file_->read(at, to, size) == size);
  }

 private:
  std::unique_ptr<os::File> file_;
  uint64_t size_ = 0;
};

// Reads ahead further and further for as long as each read follows the last.
class ScratchReader {
 public:
  explicit ScratchReader(const ScratchFile& file) : file_(file) {}

  // The bytes are valid until the next call.
  CUCKOO_INLINE Bytes read(uint64_t at, size_t size) {
    if (at < start_ || at + size > start_ + held_) refill(at, size);
    return {buffer_.data() + (at - start_), size};
  }

 private:
  // Most records are shorter, and copying this much costs little beside the system call.
  static constexpr size_t kLeastAhead = 256;
  // Stays in the processor's cache.
  static constexpr size_t kMostAhead = size_t{1} << 18;

  CUCKOO_NOINLINE void refill(uint64_t at, size_t size) {
    requireIntact(at + size <= file_.size());
    const bool follows = at >= start_ && at <= start_ + 2 * held_;
    const size_t ahead = follows ? std::clamp(2 * held_, kLeastAhead, kMostAhead) : kLeastAhead;
    const auto wanted =
        static_cast<size_t>(std::min<uint64_t>(std::max(size, ahead), file_.size() - at));
    held_ = 0;
    if (buffer_.size() < wanted) buffer_.renew(std::max(wanted, kMostAhead));
    file_.read(at, buffer_.data(), wanted);
    start_ = at;
    held_ = wanted;
  }

  const ScratchFile& file_;
  Block buffer_;
  uint64_t start_ = 0;
  size_t held_ = 0;
};

}  // namespace cuckoo::readonly
