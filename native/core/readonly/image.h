// The bytes of a table's file, in memory of our own or mapped.
#pragma once

#include <memory>

#include "core/memory/block.h"
#include "core/os/fault_guard.h"
#include "core/os/files.h"
#include "core/wire/streams.h"

namespace cuckoo::readonly {

// A mapped file, which another program may overwrite at any moment. That is noticed by two words:
// the header's checksum and the file's. A writer that truncates takes the last away before it
// changes anything. One that does not is noticed when it changes either.
class WatchedFile {
 public:
  // The file must not be empty.
  explicit WatchedFile(os::MappedFile file);

  [[nodiscard]] const uint8_t* data() const { return file_.memory.get(); }

  // Whether all that has been read so far was of the file as it was opened. Once false, it stays
  // so.
  [[nodiscard]] CUCKOO_INLINE bool isUnchanged() const {
    // Keeps the caller's reads before these.
    std::atomic_thread_fence(std::memory_order_acquire);
    if (!CUCKOO_LIKELY(*head_ == headAtOpen_ && *tail_ == tailAtOpen_)) guard_.trip();
    return !guard_.tripped();
  }

 private:
  os::MappedFile file_;
  os::FaultGuard guard_;
  const volatile uint64_t* head_;
  const volatile uint64_t* tail_;
  uint64_t headAtOpen_;
  uint64_t tailAtOpen_;
};

// A save and a verifier share it with the table.
struct Image {
  std::shared_ptr<const uint8_t> data;
  size_t size = 0;
  const WatchedFile* file = nullptr;  // if it is mapped; `data` owns it
  bool readsByPage = false;           // the system reads no more of the file than is touched

  static Image of(Block block);
  // The path is UTF-8.
  static Image map(const std::string& path, bool readAhead);

  [[nodiscard]] Bytes bytes() const { return {data.get(), size}; }
  [[nodiscard]] bool has(const uint8_t* byte) const {
    return reinterpret_cast<uintptr_t>(byte) - reinterpret_cast<uintptr_t>(data.get()) < size;
  }

  // Throws if the file has been overwritten. Nothing that was read counts until this has passed.
  CUCKOO_INLINE void checkUnchanged() const {
    if (file != nullptr && !file->isUnchanged()) throwOverwritten();
  }

  // Gives what `reader` does, or throws if the file has been overwritten. That error takes the
  // place of any about the damage that the reader has met.
  template <class Reader>
  CUCKOO_INLINE auto read(Reader reader) const {
    try {
      auto result = reader();
      checkUnchanged();
      return result;
    } catch (const wire::Error&) {
      checkUnchanged();
      throw;
    }
  }

 private:
  [[noreturn]] static void throwOverwritten();
};

}  // namespace cuckoo::readonly
