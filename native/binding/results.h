// Fields to JavaScript values.
#pragma once

#include "binding/call.h"

namespace cuckoo::binding {

// The id of a field that is held by reference, and otherwise -1.
CUCKOO_INLINE int32_t idOf(const Field& field) {
  return field.kind == Kind::Reference ? load<int32_t>(field.bytes.data) : -1;
}

// False, with nothing written, for a field that a cell cannot hold by itself.
CUCKOO_INLINE bool fillCell(Channel& channel, Cell cell, const Field& field) {
  if (field.kind == Kind::Int32 || field.kind == Kind::Reference) {
    channel.integers[cell] = load<int32_t>(field.bytes.data);
  } else if (field.kind == Kind::Float64) {
    channel.floats[cell] = load<double>(field.bytes.data);
  } else if (field.kind > Kind::True) {
    return false;
  }
  channel.setKind(cell, static_cast<WireKind>(field.kind));
  return true;
}

inline napi_value makeLatin1(napi_env env, Bytes bytes) {
  napi_value string = nullptr;
  check(napi_create_string_latin1(env, reinterpret_cast<const char*>(bytes.data), bytes.size,
                                  &string));
  return string;
}

// As returnField, for a string, a bigint or bytes.
napi_value returnPayload(napi_env env, State& state, Kind kind, Bytes bytes);

// Describes the field in the result cell. Returns it as a JavaScript value if it is a string or a
// bigint, and otherwise null.
CUCKOO_INLINE napi_value returnField(const Call& call, const Field& field) {
  if (fillCell(call.channel, Cell::Result, field)) return nullptr;
  return returnPayload(call.env, call.state, field.kind, field.bytes);
}

template <class Table, class Found>
CUCKOO_INLINE napi_value returnValue(const Call& call, const Table& table, Found record,
                                     const Key& key) {
  if (record.found()) return returnField(call, table.valueOf(record, key.field));
  call.channel.setKind(Cell::Result, WireKind::Missing);
  return nullptr;
}

// Collects the short strings and bytes of a batch or a scan in one text. JavaScript slices each
// string from that, at a third of the cost of making it through Node-API. A slice keeps all that
// it was cut from alive, so the text becomes strings a window at a time.
class Text {
 public:
  // A string that would end past `stringsEnd` is left for JavaScript to ask for.
  Text(Channel& channel, TextBytes& bytes, size_t stringsEnd = number(Limit::Text))
      : channel_(channel), bytes_(bytes), stringsEnd_(stringsEnd) {}

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool hasRoomFor(size_t more) const { return fits(more, hasString_); }

  CUCKOO_INLINE void put(Cell cell, const Field& field) {
    if (fillCell(channel_, cell, field)) return;
    const bool isString = field.kind == Kind::Latin1;
    if ((!isString && field.kind != Kind::Binary) || field.bytes.size > kLongest ||
        !fits(field.bytes.size, isString)) {
      channel_.setKind(cell, WireKind::Deferred);
      return;
    }
    channel_.setKind(cell, static_cast<WireKind>(field.kind));
    channel_.starts[cell] = static_cast<int32_t>(size_);
    channel_.integers[cell] = static_cast<int32_t>(field.bytes.size);
    copyBytes(bytes_.data() + size_, field.bytes);
    size_ += field.bytes.size;
    hasString_ |= isString;
  }

  // The first window of the text, or null if it has no string. JavaScript makes the others.
  [[nodiscard]] CUCKOO_INLINE napi_value finish(napi_env env) const {
    const size_t size = std::min<size_t>(size_, number(Limit::Window));
    return hasString_ ? makeLatin1(env, {bytes_.data(), size}) : nullptr;
  }

 private:
  // Copying a longer string twice would cost more than the native call that it saves.
  static constexpr size_t kLongest = 256;

  [[nodiscard]] bool fits(size_t more, bool isString) const {
    return size_ + more <= (isString ? stringsEnd_ : bytes_.size());
  }

  Channel& channel_;
  TextBytes& bytes_;
  size_t stringsEnd_;
  size_t size_ = 0;
  bool hasString_ = false;
};

}  // namespace cuckoo::binding
