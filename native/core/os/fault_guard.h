// Keeps the process alive when a mapped file is cut short, or its disk fails. The system reports
// either with SIGBUS, at the instruction that touches the missing page.
#pragma once

#include <atomic>

#include "core/base/bytes.h"

namespace cuckoo::os {

// While it lives, such a fault on any thread puts zeroes in the place of the whole mapping, and
// trips the guard. Whoever has read the mapping must therefore ask `tripped` before trusting what
// it read. Windows refuses to shorten a mapped file, so there a guard does nothing.
class FaultGuard {
 public:
  // The mapping starts at a page, and must outlive the guard.
  FaultGuard(uint8_t* start, size_t size, bool writable);
  FaultGuard(const FaultGuard&) = delete;
  FaultGuard& operator=(const FaultGuard&) = delete;
  ~FaultGuard();

  [[nodiscard]] CUCKOO_INLINE bool tripped() const {
    // Keeps the caller's reads of the mapping before this one.
    std::atomic_thread_fence(std::memory_order_acquire);
    return tripped_.load(std::memory_order_relaxed);
  }

  // For a caller that has found out in another way that the file is lost.
  void trip() const { tripped_ = true; }

 private:
  friend class Guards;

  uint8_t* start_;
  size_t size_;
  bool writable_;
  mutable std::atomic<bool> tripped_{false};
  FaultGuard* previous_ = nullptr;
  FaultGuard* next_ = nullptr;
};

}  // namespace cuckoo::os
