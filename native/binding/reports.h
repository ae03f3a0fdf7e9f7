// The removals and moves that cache calls have to report, kept until JavaScript has read them.
#pragma once

#include <deque>
#include <string>

#include "binding/channel.h"
#include "binding/registry.h"

namespace cuckoo::binding {

using contract::Event;

// A copy of an entry that has left its place.
struct Report {
  Event event;
  bool keyStays;
  Kind keyKind;
  Kind valueKind;
  uint32_t keySize;
  uint64_t position;  // of a move: the old sequence number * kQueues + the old queue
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
class Reports final : public CacheListener {
 public:
  // Makes this the listener for one call on the cache. If the call may report, `publish` or
  // `retract` must follow.
  Cache::Context listenTo(const Instance& instance, double now) {
    instance_ = &instance;
    return {now, this};
  }

  void removing(const Entry& entry, Reason reason, bool keyStays) noexcept override;
  [[nodiscard]] bool wantsMoves() const noexcept override { return instance_->reportsMoves(); }
  void moving(const Field& key, unsigned queue, Sequence sequence) noexcept override;

  // Tells JavaScript of the reports that the call has made.
  void publish(Channel& channel) {
    const bool silent = items_.size() == published_ && !lost_;
    channel.registers[Register::FirstReport] = silent ? -1 : static_cast<int32_t>(published_);
    channel.registers[Register::Reports] = static_cast<int32_t>(items_.size() - published_);
    published_ = items_.size();
  }
  // Drops the reports of a call that has thrown, and so has removed nothing.
  void retract() { truncate(published_); }

  [[nodiscard]] const Report& at(size_t index) const;
  // Throws std::bad_alloc if any report could not be made.
  void dropFrom(size_t first);

 private:
  void add(Event event, bool keyStays, uint64_t position, const Field& key,
           const Field& value) noexcept;
  void truncate(size_t size);

  std::deque<Report> items_;
  size_t published_ = 0;
  const Instance* instance_ = nullptr;
  bool lost_ = false;
};

}  // namespace cuckoo::binding
