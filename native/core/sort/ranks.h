// JavaScript's `<` on fields. A rank is 64 bits that order as the field does, so that most of a
// sort needs no comparison. Fields of equal rank may still differ.
//
// A read-only table's bytes may change during a sort, so these are safe for a field of any kind.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>

#include "core/base/field.h"

namespace cuckoo::sort {

using Rank = uint64_t;

template <class T>
int compare(T a, T b) {
  return static_cast<int>(a > b) - static_cast<int>(a < b);
}

inline unsigned bitLength(uint64_t word) {
  unsigned length = 0;
  for (unsigned step = 32; step != 0; step /= 2) {
    if (word >> length >> step != 0) length += step;
  }
  return word == 0 ? 0 : length + 1;
}

// A string, as its UTF-16 code units.
class Units {
 public:
  // The units that one rank holds. Its last byte is their number, or one more if the string goes
  // on.
  static constexpr size_t kNarrowStep = 7;
  static constexpr size_t kWideStep = 3;

  CUCKOO_INLINE explicit Units(const Field& field)
      : data_(field.bytes.data),
        isWide_(field.kind == Kind::Utf16),
        size_(field.bytes.size >> (isWide_ ? 1 : 0)) {}

  CUCKOO_INLINE unsigned operator[](size_t i) const {
    return isWide_ ? load<uint16_t>(data_ + 2 * i) : data_[i];
  }

  // The rank of the units from `from` on. Nothing if the step is narrow, and one of them is not.
  template <size_t Step>
  [[nodiscard]] CUCKOO_INLINE std::optional<Rank> rank(size_t from) const {
    constexpr unsigned kBits = Step == kNarrowStep ? 8 : 16;
    const size_t left = size_ - std::min(from, size_);
    Rank rank = std::min(left, Step + 1);
    if (Step == kNarrowStep && !isWide_ && left > Step) {
      for (size_t i = 0; i < Step; ++i) rank |= Rank{data_[from + i]} << (56 - 8 * i);
      return rank;
    }
    for (size_t i = 0; i < std::min(left, Step); ++i) {
      const unsigned unit = (*this)[from + i];
      if (unit >> kBits != 0) return std::nullopt;
      rank |= Rank{unit} << (64 - kBits * (i + 1));
    }
    return rank;
  }

  // The first position from `from` on at which the two differ or either ends; at most `end`.
  [[nodiscard]] size_t mismatch(const Units& other, size_t from, size_t end = SIZE_MAX) const {
    end = std::min({end, size_, other.size_});
    size_t at = from;
    if (isWide_ == other.isWide_) {
      const size_t width = isWide_ ? 2 : 1;
      const size_t word = sizeof(uint64_t) / width;
      while (at + word <= end &&
             load<uint64_t>(data_ + at * width) == load<uint64_t>(other.data_ + at * width))
        at += word;
    }
    while (at < end && (*this)[at] == other[at]) ++at;
    return at;
  }

  // For strings that are equal before `from`.
  [[nodiscard]] int compareTo(const Units& other, size_t from) const {
    const size_t at = mismatch(other, from);
    if (at >= size_ || at >= other.size_) return compare(size_, other.size_);
    return compare((*this)[at], other[at]);
  }

 private:
  const uint8_t* data_;
  bool isWide_;
  size_t size_;
};

inline bool isString(const Field& field) {
  return field.kind == Kind::Latin1 || field.kind == Kind::Utf16;
}
inline bool isBigInt(const Field& field) {
  return field.kind == Kind::PositiveBigInt || field.kind == Kind::NegativeBigInt;
}

// A number or a bigint, as the double that it is when rounded toward zero.
class Numeric {
 public:
  // Below this a double holds every integer, so equal ranks mean equal values.
  static constexpr double kFirstInexact = 0x1p53;

  CUCKOO_INLINE explicit Numeric(const Field& field) {
    if (CUCKOO_LIKELY(isNumber(field)))
      rounded_ = numberOf(field);
    else if (isBigInt(field))
      round(field);
  }

  [[nodiscard]] double rounded() const { return rounded_; }

  // Not for NaN.
  [[nodiscard]] CUCKOO_INLINE Rank rank() const {
    constexpr Rank kSign = Rank{1} << 63;
    const double zeroAsPositive = rounded_ + 0.0;
    const auto bits = load<Rank>(&zeroAsPositive);
    return bits >= kSign ? ~bits : bits | kSign;
  }

  // Not for NaN.
  [[nodiscard]] int compareTo(const Numeric& other) const {
    if (rounded_ != other.rounded_) return compare(rounded_, other.rounded_);
    return rounded_ < 0 ? other.compareMagnitudeTo(*this) : compareMagnitudeTo(other);
  }

 private:
  [[nodiscard]] size_t words() const { return words_.size / sizeof(uint64_t); }
  [[nodiscard]] uint64_t word(size_t i) const {
    return load<uint64_t>(words_.data + i * sizeof(uint64_t));
  }

  void round(const Field& field) {
    using Double = std::numeric_limits<double>;
    words_ = field.bytes;
    if (words() == 0) return;
    const size_t top = words() - 1;
    const unsigned zeroes = 64 - std::max(bitLength(word(top)), 1U);
    const uint64_t next = top == 0 ? 0 : word(top - 1);
    const uint64_t leading = word(top) << zeroes | next >> 1 >> (63 - zeroes);
    const size_t bits = 64 * words() - zeroes;
    if (bits > Double::max_exponent) {
      rounded_ = Double::max();
      isExact_ = false;
    } else {
      rounded_ = std::ldexp(static_cast<double>(leading >> (64 - Double::digits)),
                            static_cast<int>(bits) - Double::digits);
      uint64_t lost = leading << Double::digits | next << zeroes;
      for (size_t i = 0; i + 1 < top; ++i) lost |= word(i);
      isExact_ = lost == 0;
    }
    if (field.kind == Kind::NegativeBigInt) rounded_ = -rounded_;
  }

  // For two that round alike.
  [[nodiscard]] int compareMagnitudeTo(const Numeric& other) const {
    if (isExact_ || other.isExact_) return compare(other.isExact_, isExact_);
    if (words() != other.words()) return compare(words(), other.words());
    size_t i = words() - 1;
    while (i != 0 && word(i) == other.word(i)) --i;
    return compare(word(i), other.word(i));
  }

  double rounded_ = 0;
  bool isExact_ = true;
  Bytes words_;  // of a bigint
};

}  // namespace cuckoo::sort
