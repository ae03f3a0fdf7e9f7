// What a handle in JavaScript stands for.
#pragma once

#include <node_api.h>

#include <array>
#include <memory>
#include <variant>

#include "core/batch/write_buffer.h"
#include "core/collection.h"
#include "core/shared/attachment.h"
#include "core/snapshot/reader.h"
#include "core/snapshot/writer.h"
#include "core/sort/order.h"

namespace cuckoo::binding {

// Where iteration last stopped in a queue. Iterators share them, and hold only a sequence number.
struct Cursors {
  Cursor scan;
  Cursor key;
  Cursor value;
};

// What the binding keeps with a collection, and most small ones never need.
struct Extras {
  std::array<Cursors, kQueues> cursors;
  // A cache always reports the ids of the objects that it lets go of. These ask for whole entries,
  // and for moves.
  bool reportsEntries = false;
  bool reportsMoves = false;
};

struct Shared {
  explicit Shared(shared::OpenOptions options) : attachment(std::move(options)) {}

  shared::Attachment attachment;
  shared::Keys keys;  // of the last scan
};

// In readonly_calls.cpp. Another thread works on them, and so shares their ownership.
struct Building;
struct Verifying;

// Before a read-only table has been built or opened, and after anything has been released.
using Nothing = std::monostate;

class Instance {
 public:
  // A pointer is null once its work has ended or failed.
  using Contents =
      std::variant<Collection, Nothing, std::unique_ptr<Shared>, std::unique_ptr<snapshot::Writer>,
                   std::unique_ptr<snapshot::Reader>, std::shared_ptr<Building>,
                   std::shared_ptr<Verifying>, sort::Order>;

  // Constructs one of those in place, so that a collection need not be moved.
  template <class T, class Argument>
  Instance(std::in_place_type_t<T> type, Argument&& argument)
      : contents_(type, std::forward<Argument>(argument)) {}

  // One of the kinds of Contents; null if it stands for another.
  template <class T>
  CUCKOO_INLINE T* find() {
    return std::get_if<T>(&contents_);
  }

  void replace(Contents contents) {
    contents_ = std::move(contents);
    extras_.reset();
  }

  [[nodiscard]] size_t bytes() const {
    if (const auto* collection = std::get_if<Collection>(&contents_)) return bytesOf(*collection);
    if (std::holds_alternative<std::unique_ptr<Shared>>(contents_)) return os::kMappingCountsAs;
    if (const auto* order = std::get_if<sort::Order>(&contents_)) return order->bytes();
    const auto* reader = std::get_if<std::unique_ptr<snapshot::Reader>>(&contents_);
    return reader != nullptr && *reader ? (*reader)->bytes() : 0;
  }

  CUCKOO_INLINE Extras& extras() {
    if (!extras_) extras_ = std::make_unique<Extras>();
    return *extras_;
  }

  [[nodiscard]] bool reportsEntries() const { return extras_ && extras_->reportsEntries; }
  [[nodiscard]] bool reportsMoves() const { return extras_ && extras_->reportsMoves; }

  WriteBuffer writeBuffer;  // of a map or set
  napi_env env = nullptr;
  napi_ref owner = nullptr;  // weak
  size_t counted = 0;        // the bytes that the registry's total has for this

 private:
  Contents contents_;
  std::unique_ptr<Extras> extras_;
};

}  // namespace cuckoo::binding
