#include "binding/background.h"

#include <exception>

namespace cuckoo::binding {
namespace {

// It shares the job, since the job's owner may be collected or released meanwhile.
struct Work {
  std::shared_ptr<Job> job;
  std::function<double()> step;
  napi_async_work handle = nullptr;
  napi_deferred promise = nullptr;
  double result = 0;
  std::exception_ptr error;
};

void execute(napi_env /*env*/, void* data) {
  auto& work = *static_cast<Work*>(data);
  try {
    work.result = work.step();
  } catch (...) {
    work.error = std::current_exception();
  }
}

// The statuses are ignored: these fail only if the thread is stopping.
void complete(napi_env env, napi_status status, void* data) {
  const std::unique_ptr<Work> work(static_cast<Work*>(data));
  napi_delete_async_work(env, work->handle);
  work->job->busy = false;
  napi_value outcome = nullptr;
  try {
    if (work->error) std::rethrow_exception(work->error);
    check(status);
    check(napi_create_double(env, work->result, &outcome));
    napi_resolve_deferred(env, work->promise, outcome);
  } catch (...) {
    work->job->failed = true;
    throwToJavaScript(env, nullptr);
    if (napi_get_and_clear_last_exception(env, &outcome) == napi_ok)
      napi_reject_deferred(env, work->promise, outcome);
  }
}

}  // namespace

napi_value inBackground(const Call& call, std::shared_ptr<Job> job, std::function<double()> step) {
  expect(!job->busy, "The last step has not ended");
  auto work = std::make_unique<Work>();
  work->job = std::move(job);
  work->step = std::move(step);
  napi_value name = nullptr;
  napi_value promise = nullptr;
  check(napi_create_string_utf8(call.env, "cuckoo-collections", NAPI_AUTO_LENGTH, &name));
  check(napi_create_promise(call.env, &work->promise, &promise));
  check(napi_create_async_work(call.env, nullptr, name, execute, complete, work.get(),
                               &work->handle));
  check(napi_queue_async_work(call.env, work->handle));
  work.release()->job->busy = true;
  return promise;
}

}  // namespace cuckoo::binding
