// From a tag to the id of its segment.
#pragma once

#include "core/hash/key_hasher.h"
#include "core/memory/small_vector.h"

namespace cuckoo {

// An array indexed by the top bits of the tag, as in extendible hashing. A segment holds the tags
// with one prefix, so the shorter that is, the more neighbouring entries point to the segment.
class Directory {
 public:
  // It starts without entries. `append` must fill it before a tag is looked up.
  explicit Directory(unsigned bits = 0) : bits_(static_cast<uint8_t>(bits)) {}

  [[nodiscard]] size_t bytes() const { return ids_.bytes(); }
  uint16_t operator[](Tag tag) const { return ids_[indexOf(tag)]; }

  // Calls visit(id) once for each segment, in tag order.
  template <class Visit>
  void forEach(Visit visit) const {
    for (size_t i = 0; i < ids_.size(); ++i) {
      if (i == 0 || ids_[i] != ids_[i - 1]) visit(ids_[i]);
    }
  }

  // Adds the entries of the segment that comes next in tag order.
  void append(unsigned prefixBits, size_t id) {
    for (size_t i = 0; i < entriesFor(prefixBits); ++i) ids_.push_back(static_cast<uint16_t>(id));
  }

  // Doubles if that is needed to tell prefixes of this length apart. It is at most one bit short.
  void makeRoomFor(unsigned prefixBits) {
    if (prefixBits <= bits_) return;
    Ids doubled;
    doubled.reserve(ids_.size() * 2);
    for (size_t i = 0; i < ids_.size() * 2; ++i) doubled.push_back(ids_[i / 2]);
    ids_ = std::move(doubled);
    ++bits_;
  }

  // Gives the segment all tags that start with the same `prefixBits` bits as this one.
  void assign(Tag tag, unsigned prefixBits, size_t id) {
    const size_t count = entriesFor(prefixBits);
    std::fill_n(&ids_[indexOf(tag) & ~(count - 1)], count, static_cast<uint16_t>(id));
  }

  void renumber(size_t from, uint16_t to) {
    std::replace(ids_.begin(), ids_.end(), static_cast<uint16_t>(from), to);
  }

 private:
  using Ids = SmallVector<uint16_t, 4>;

  [[nodiscard]] size_t indexOf(Tag tag) const {
    return static_cast<size_t>(uint64_t{tag} >> (32 - bits_));
  }
  [[nodiscard]] size_t entriesFor(unsigned prefixBits) const {
    return size_t{1} << (bits_ - prefixBits);
  }

  Ids ids_;
  uint8_t bits_;
};

}  // namespace cuckoo
