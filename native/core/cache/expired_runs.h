// Where iteration has found nothing but expired entries, in one queue.
#pragma once

#include <map>

#include "core/store/records/chunk.h"

namespace cuckoo {

// Iterating may not remove an expired entry, since that would change the digest. So it remembers
// the runs of expired entries that it has stepped over, and jumps them next time. They only save
// time, so one for which there is no memory is simply not kept.
class ExpiredRuns {
 public:
  // Stepping over fewer entries costs less than remembering them.
  static constexpr Sequence kShortest = 64;

  // No entry from `start` to before `end` has a deadline later than `deadline`.
  struct Run {
    Sequence start = 0;
    Sequence end = 0;
    double deadline = 0;
  };

  [[nodiscard]] bool empty() const { return byEnd_.empty(); }

  // The run that holds the position, or null.
  [[nodiscard]] const Run* around(Sequence sequence) const;
  // Joins the run with those that it overlaps.
  void add(Run run) noexcept;
  // Takes an entry out of its run, when it gets a new deadline.
  void exclude(Sequence sequence) noexcept;
  void clear() noexcept { byEnd_.clear(); }

 private:
  std::map<Sequence, Run> byEnd_;
};

}  // namespace cuckoo
