// A shard's memory for records. Its two queues draw pages from one pool, so that either can have
// nearly all of it, and records run on from page to page, so that no size of them wastes any.
#pragma once

#include <utility>

#include "core/base/simd.h"
#include "core/shared/errors.h"
#include "core/shared/layout.h"

namespace cuckoo::shared {

// A Ref is an offset from the first page. The back of a queue always lies within a page of its
// own, so each page that is passed has a link. No ref or link is used before it is checked.
class Pages {
 public:
  CUCKOO_INLINE Pages(uint8_t* shard, const ShardLayout& layout)
      : head_(*reinterpret_cast<ShardHead*>(shard)),
        links_(reinterpret_cast<uint32_t*>(shard + layout.linksAt)),
        data_(shard + layout.pagesAt),
        count_(layout.pages),
        bits_(layout.pageBits) {}

  [[nodiscard]] CUCKOO_INLINE uint8_t* address(Ref ref) const {
    require(ref >> bits_ < count_);
    return data_ + ref;
  }

  // Calls visit(bytes, how many came before, size) for the part in each page. Like `skip`, `read`
  // and `write`, it returns the ref at which the bytes end.
  template <class Visit>
  CUCKOO_INLINE Ref walk(Ref ref, size_t size, Visit visit) const {
    size_t done = 0;
    // The usual case has a call of its own, so that the compiler can use a constant `size`.
    if (size < leftInPage(ref)) {
      visit(address(ref), 0, size);
      return ref + static_cast<Ref>(size);
    }
    for (; size - done >= leftInPage(ref); ref = link(ref >> bits_) << bits_) {
      visit(address(ref), done, leftInPage(ref));
      done += leftInPage(ref);
    }
    visit(address(ref), done, size - done);
    return ref + static_cast<Ref>(size - done);
  }

  [[nodiscard]] CUCKOO_INLINE Ref skip(Ref ref, size_t size) const {
    return walk(ref, size, [](uint8_t* /*bytes*/, size_t /*done*/, size_t /*part*/) {});
  }
  CUCKOO_INLINE Ref read(Ref ref, uint8_t* to, size_t size) const {
    return walk(ref, size, [to](const uint8_t* bytes, size_t done, size_t part) {
      std::memcpy(to + done, bytes, part);
    });
  }
  CUCKOO_INLINE Ref write(Ref ref, Bytes from) {
    return walk(ref, from.size, [from](uint8_t* bytes, size_t done, size_t part) {
      if (part != 0) std::memmove(bytes, from.data + done, part);
    });
  }

  [[nodiscard]] CUCKOO_INLINE bool holds(Ref ref, Bytes wanted) const {
    bool same = true;
    walk(ref, wanted.size, [&](const uint8_t* bytes, size_t done, size_t part) {
      same = same && sameBytes(bytes, wanted.data + done, part);
    });
    return same;
  }

  // Makes both queues empty.
  void format() {
    for (uint32_t page = 0; page < count_; ++page) links_[page] = page + 1;
    head_.queues = {Queue{0, 0}, Queue{1U << bits_, 1U << bits_}};
    head_.freePage = 2;
  }

  // Adds bytes at the back, for the caller to write, and returns where they start.
  Ref extend(Queue& queue, uint32_t size) {
    const Ref start = queue.back;
    Ref back = start;
    queue.length += size;
    while (size >= leftInPage(back)) {
      size -= leftInPage(back);
      const uint32_t page = head_.freePage;
      head_.freePage = link(page);
      link(back >> bits_) = page;
      back = page << bits_;
    }
    queue.back = back + size;
    return start;
  }

  // Takes bytes from the front.
  void drop(Queue& queue, uint32_t size) {
    require(size <= queue.length);
    Ref front = queue.front;
    queue.length -= size;
    queue.swept -= std::min(queue.swept, size);
    while (size >= leftInPage(front)) {
      size -= leftInPage(front);
      const uint32_t page = front >> bits_;
      front = std::exchange(link(page), std::exchange(head_.freePage, page)) << bits_;
    }
    queue.front = front + size;
  }

  // Moves bytes from the front of one queue to the back of either, and returns where they start. It
  // goes a page at a time, and so needs no free room beyond one page.
  Ref move(Queue& from, Queue& to, uint32_t size) {
    const Ref start = to.back;
    while (size != 0) {
      const uint32_t part = std::min(size, leftInPage(from.front));
      const Bytes bytes{address(from.front), part};
      write(extend(to, part), bytes);
      drop(from, part);
      size -= part;
    }
    return start;
  }

  // The ref may be any number.
  CUCKOO_INLINE void prefetchAt(Ref ref, size_t offset) const { prefetch(data_, ref + offset); }

 private:
  [[nodiscard]] uint32_t leftInPage(Ref ref) const {
    return (1U << bits_) - (ref & ((1U << bits_) - 1));
  }
  [[nodiscard]] CUCKOO_INLINE uint32_t& link(uint32_t page) const {
    require(page < count_);
    return links_[page];
  }

  ShardHead& head_;
  uint32_t* links_;
  uint8_t* data_;
  uint32_t count_;
  unsigned bits_;
};

}  // namespace cuckoo::shared
