// How S3-FIFO and the adaptive policy find an entry to evict, whatever holds their queues.
#pragma once

#include "core/cache/meta.h"

namespace cuckoo {

// Entries passed over in one eviction. Without a cap, a cache in which everything has been used
// would move every entry in one call.
constexpr int kMaxSecondChances = 128;

// Gives each used entry at the front a second chance, by moving it to the back of the main queue,
// until one is unused or expired. Returns that one; or a used one, if the chances run out or a move
// fails.
//   front()                    the oldest entry of the queue whose turn it is, with its `meta`
//   moveToBack(entry, uses)    of the main queue; false if it cannot
template <class Front, class Move>
CUCKOO_INLINE auto findVictim(double now, Front front, Move moveToBack) {
  for (int chances = 0;; ++chances) {
    const auto entry = front();
    const Meta& meta = entry.meta;
    if (!meta.hasSecondChance(now) || chances == kMaxSecondChances) return entry;
    if (!moveToBack(entry, meta.queue() == kMainQueue ? meta.uses() - 1 : 0)) return entry;
  }
}

}  // namespace cuckoo
