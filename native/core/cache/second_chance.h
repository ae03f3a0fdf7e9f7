// How S3-FIFO and the adaptive policy find an entry to evict, whatever holds their queues.
#pragma once

#include "core/cache/meta.h"

namespace cuckoo {

// Entries passed over in one eviction. Without a cap, a cache in which everything has been used
// would move every entry in one call.
constexpr int kMaxSecondChances = 128;

// Sends used entries round again until one is unused or expired. If the rounds run out or a move
// fails, it returns a used one.
//   front()                    the oldest entry of the queue whose turn it is, with its `meta`
//   moveToBack(entry, uses)    of the main queue; false if it cannot
template <class Front, class Move>
CUCKOO_INLINE auto findVictim(double now, Front front, Move moveToBack) {
  for (int round = 0;; ++round) {
    const auto entry = front();
    const Meta& meta = entry.meta;
    if (!meta.hasSecondChance(now) || round == kMaxSecondChances) return entry;
    if (!moveToBack(entry, meta.queue() == kMainQueue ? meta.uses() - 1 : 0)) return entry;
  }
}

}  // namespace cuckoo
