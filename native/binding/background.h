// Work on a thread of Node's pool, for what may wait for the disk.
#pragma once

#include <functional>

#include "binding/call.h"

namespace cuckoo::binding {

// Work that is done in steps. Only JavaScript's thread uses these two members.
struct Job {
  bool busy = false;
  bool failed = false;
};

// Runs the next step of a job, and returns a promise of its result. `step` may use the job, and
// nothing else of the addon or of JavaScript. If it throws, the promise rejects and the job has
// failed.
napi_value inBackground(const Call& call, std::shared_ptr<Job> job, std::function<double()> step);

}  // namespace cuckoo::binding
