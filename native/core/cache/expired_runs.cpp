#include "core/cache/expired_runs.h"

namespace cuckoo {

const ExpiredRuns::Run* ExpiredRuns::around(Sequence sequence) const {
  const auto found = byEnd_.upper_bound(sequence);
  return found != byEnd_.end() && found->second.start <= sequence ? &found->second : nullptr;
}

void ExpiredRuns::add(Run run) noexcept {
  if (run.end - run.start < kShortest) return;
  auto next = byEnd_.upper_bound(run.start);
  for (; next != byEnd_.end() && next->second.start < run.end; next = byEnd_.erase(next)) {
    const Run& other = next->second;
    run = {std::min(run.start, other.start), std::max(run.end, other.end),
           std::max(run.deadline, other.deadline)};
  }
  try {
    byEnd_.emplace_hint(next, run.end, run);
  } catch (...) {  // NOLINT(bugprone-empty-catch): the next iteration finds the run again
  }
}

void ExpiredRuns::exclude(Sequence sequence) noexcept {
  const Run* found = around(sequence);
  if (found == nullptr) return;
  const Run run = *found;
  byEnd_.erase(run.end);
  add({run.start, sequence, run.deadline});
  add({sequence + 1, run.end, run.deadline});
}

}  // namespace cuckoo
