// What a cache keeps with each entry: a byte of flags, then only the numbers that it has.
#pragma once

#include <array>
#include <cmath>

#include "core/base/bytes.h"

namespace cuckoo {

constexpr unsigned kProbationQueue = 0;
constexpr unsigned kMainQueue = 1;

struct Meta {
  static constexpr uint8_t kUsesMask = 3;  // uses since it entered its queue, saturating
  static constexpr uint8_t kInMain = 4;
  static constexpr uint8_t kTimed = 8;     // a deadline and a ttl follow
  static constexpr uint8_t kWeighed = 16;  // the size from sizeCalculation follows
  static constexpr uint8_t kAllFlags = 31;
  // Sums of sizes stay exact in a double, and far from wrapping.
  static constexpr uint64_t kMaxWeight = (uint64_t{1} << 53) - 1;

  using Buffer = std::array<uint8_t, 25>;

  uint8_t flags = 0;
  double deadline = 0;
  double ttl = 0;
  uint64_t weight = 0;

  static size_t sizeFor(uint8_t flags) {
    return 1 + ((flags & kTimed) != 0 ? 16 : 0) + ((flags & kWeighed) != 0 ? 8 : 0);
  }

  static Meta read(const uint8_t* bytes) {
    Meta meta{bytes[0]};
    if (meta.timed()) {
      meta.deadline = load<double>(bytes + 1);
      meta.ttl = load<double>(bytes + 9);
    }
    if ((meta.flags & kWeighed) != 0) meta.weight = load<uint64_t>(bytes + sizeFor(meta.flags) - 8);
    return meta;
  }

  Bytes write(uint8_t* bytes) const {
    bytes[0] = flags;
    if (timed()) {
      store(bytes + 1, deadline);
      store(bytes + 9, ttl);
    }
    if ((flags & kWeighed) != 0) store(bytes + sizeFor(flags) - 8, weight);
    return {bytes, sizeFor(flags)};
  }

  [[nodiscard]] bool timed() const { return (flags & kTimed) != 0; }
  [[nodiscard]] unsigned uses() const { return flags & kUsesMask; }
  [[nodiscard]] unsigned queue() const {
    return (flags & kInMain) != 0 ? kMainQueue : kProbationQueue;
  }
  // As in lru-cache, an entry is still good at the very moment of its deadline.
  [[nodiscard]] bool expired(double now) const { return timed() && now > deadline; }

  [[nodiscard]] double goodUntil() const { return timed() ? deadline : HUGE_VAL; }

  [[nodiscard]] bool hasSecondChance(double now) const { return uses() != 0 && !expired(now); }
  // Those that say which queue the entry is in, and how often it was used there.
  [[nodiscard]] uint8_t policyFlags() const { return flags & (kUsesMask | kInMain); }
  [[nodiscard]] uint8_t flagsInMain(unsigned usesLeft) const {
    return static_cast<uint8_t>((flags & ~kUsesMask) | kInMain | usesLeft);
  }
  // The flags of the entry that overwrites this one. It keeps the queue, and overwriting counts as
  // a use.
  [[nodiscard]] uint8_t flagsAfterOverwrite() const {
    Meta next{policyFlags()};
    next.countUse();
    return next.flags;
  }

  // Returns false if the count was already at its most.
  bool countUse() {
    if (uses() == kUsesMask) return false;
    ++flags;
    return true;
  }

  [[nodiscard]] bool valid() const {
    return flags <= kAllFlags && weight <= kMaxWeight &&
           (!timed() || (!std::isnan(deadline) && ttl > 0 && std::isfinite(ttl)));
  }
};

}  // namespace cuckoo
