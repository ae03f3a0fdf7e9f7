// What cache calls have to tell JavaScript, kept until it has heard.
#pragma once

#include <deque>
#include <string>

#include "core/cache/cache.h"

namespace cuckoo::binding {

// The reasons for a removal, and a move.
enum class Event : uint8_t { Evict = 0, Expire = 1, Set = 2, Delete = 3, Move = 4 };

// A copy of an entry that has left its place.
struct Report {
  Event event;
  bool keyStays;
  Kind keyKind;
  Kind valueKind;
  uint32_t keySize;
  uint64_t position;  // that it moved from: the sequence number * kQueues + the queue
  std::string bytes;  // the key's, then the value's

  [[nodiscard]] Field key() const { return {keyKind, {data(), keySize}}; }
  [[nodiscard]] Field value() const {
    return {valueKind, {data() + keySize, bytes.size() - keySize}};
  }

 private:
  [[nodiscard]] const uint8_t* data() const {
    return reinterpret_cast<const uint8_t*>(bytes.data());
  }
};

// A stack, since `dispose` can make calls of its own. One call may remove any number of entries,
// which would not all fit on the JS heap, so JavaScript takes them one at a time.
struct Reports {
  std::deque<Report> items;
  bool lost = false;  // one could not be made, for lack of memory
};

}  // namespace cuckoo::binding
