// Reading and writing the bytes of snapshots and read-only tables. docs/internals has the formats.
#pragma once

#include "core/base/bytes.h"
#include "core/base/error.h"

namespace cuckoo::wire {

constexpr size_t kPreambleSize = 24;

// Its code is one of those of JavaScript's SnapshotError.
using Error = CodedError;

[[noreturn]] CUCKOO_NOINLINE inline void damaged(const char* what) {
  throw Error("ERR_SNAPSHOT_DAMAGED", std::string("The snapshot is damaged: ") + what);
}

CUCKOO_INLINE void require(bool holds, const char* otherwise) {
  if (!holds) damaged(otherwise);
}

// The writing functions, as a mixin. `Sink::skip(size)` returns the place to fill in, or null if
// the sink only counts.
template <class Sink>
class Encoder {
 public:
  void bytes(Bytes bytes) {
    if (uint8_t* to = static_cast<Sink*>(this)->skip(bytes.size)) copyBytes(to, bytes);
  }

  template <class T>
  void put(T value) {
    if (uint8_t* to = static_cast<Sink*>(this)->skip(sizeof value)) store(to, value);
  }

  void u8(unsigned value) { put(static_cast<uint8_t>(value)); }

  void varint(size_t value) {
    for (; value >= 128; value >>= 7) u8(static_cast<unsigned>(value & 127) | 128);
    u8(static_cast<unsigned>(value));
  }

 private:
  friend Sink;
  Encoder() = default;
};

// Writes to memory that is large enough, or only counts when given none.
class Out : public Encoder<Out> {
 public:
  explicit Out(uint8_t* start) : start_(start) {}

  [[nodiscard]] bool counting() const { return start_ == nullptr; }
  [[nodiscard]] size_t size() const { return size_; }

  uint8_t* skip(size_t size) {
    size_ += size;
    return counting() ? nullptr : start_ + size_ - size;
  }

 private:
  uint8_t* start_;
  size_t size_ = 0;
};

// Reads a frame's payload or a record, and never past the bytes that it is given.
class In {
 public:
  explicit In(Bytes payload) : rest_(payload) {}

  [[nodiscard]] bool atEnd() const { return rest_.size == 0; }
  [[nodiscard]] Bytes rest() const { return rest_; }

  CUCKOO_INLINE Bytes bytes(uint64_t size) {
    require(size <= rest_.size, "a length runs past the end of what holds it");
    const Bytes taken{rest_.data, static_cast<size_t>(size)};
    rest_ = {rest_.data + size, rest_.size - taken.size};
    return taken;
  }

  template <class T>
  CUCKOO_INLINE T get() {
    return load<T>(bytes(sizeof(T)).data);
  }

  CUCKOO_INLINE uint8_t u8() { return get<uint8_t>(); }

  bool flag() {
    const uint8_t value = u8();
    require(value <= 1, "a flag is neither 0 nor 1");
    return value == 1;
  }

  CUCKOO_INLINE uint64_t varint() {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 35; shift += 7) {
      const uint8_t byte = u8();
      value |= uint64_t{byte & 127U} << shift;
      if (byte >= 128) continue;
      require(byte != 0 || shift == 0, "a length is not in its shortest form");
      return value;
    }
    damaged("a length is too long");
  }

 private:
  Bytes rest_;
};

}  // namespace cuckoo::wire
