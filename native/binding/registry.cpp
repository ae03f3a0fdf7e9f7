#include "binding/registry.h"

#include <cmath>
#include <cstdlib>

#include "binding/errors.h"

namespace cuckoo::binding {
namespace {

// The engine hears of native memory in steps of this size, so that it collects when owners drop it.
constexpr int64_t kReportStep = int64_t{4} << 20;
// A sweep visits every collection, so it waits for this much growth for each one.
constexpr size_t kSweepBytesEach = 256;

// V8 starts a full garbage collection whenever this much more has been reported.
constexpr double kBytesPerCollection = 64 << 20;

// What the engine is told, for this much native memory. It grows with the logarithm, which causes
// one garbage collection each time that the total doubles. So dropped tables are freed before they
// outweigh the live ones, and a table that only grows causes few.
int64_t reportable(int64_t total) {
  return static_cast<int64_t>(kBytesPerCollection *
                              std::log2(1 + static_cast<double>(total) / kBytesPerCollection));
}

thread_local Registry* ofThisThread = nullptr;

bool ownerIsGone(const Instance& instance) {
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(instance.env, &scope) != napi_ok) return false;
  napi_value owner = nullptr;
  const napi_status status = napi_get_reference_value(instance.env, instance.owner, &owner);
  napi_close_handle_scope(instance.env, scope);
  return status == napi_ok && owner == nullptr;
}

}  // namespace

Registry& Registry::join() {
  if (ofThisThread == nullptr) ofThisThread = new Registry;
  ++ofThisThread->environments_;
  return *ofThisThread;
}

void Registry::leave(napi_env env) {
  Registry& registry = *ofThisThread;
  for (uint32_t id = 0; id < registry.instances_.limit(); ++id) {
    if (registry.instances_[id] && registry.instances_[id]->env == env) registry.drop(id);
  }
  if (--registry.environments_ == 0) delete std::exchange(ofThisThread, nullptr);
}

int32_t Registry::add(napi_env env, napi_value owner, std::unique_ptr<Instance> instance) {
  instance->env = env;
  const uint32_t id = instances_.add(std::move(instance));
  const napi_status status = napi_create_reference(env, owner, 0, &instances_[id]->owner);
  if (status != napi_ok) instances_.remove(id);
  check(status);
  countMemory(*instances_[id], instances_[id]->bytes());
  return static_cast<int32_t>(id);
}

void Registry::drop(uint32_t id) {
  napi_delete_reference(instances_[id]->env, instances_[id]->owner);
  total_ -= static_cast<int64_t>(instances_[id]->counted);
  instances_.remove(id);
}

void Registry::recount(Instance& instance, size_t bytes) {
  if (bytes > instance.counted) grownSinceSweep_ += bytes - instance.counted;
  total_ += static_cast<int64_t>(bytes) - static_cast<int64_t>(instance.counted);
  instance.counted = bytes;
  napi_env env = instance.env;
  report(env);
  if (grownSinceSweep_ >= kReportStep + count() * kSweepBytesEach) sweep(env);
}

void Registry::report(napi_env env) {
  if (std::abs(total_ - totalAtReport_) < kReportStep) return;
  const int64_t change = reportable(total_) - reportable(totalAtReport_);
  int64_t ignored = 0;
  if (napi_adjust_external_memory(env, change, &ignored) == napi_ok) totalAtReport_ = total_;
}

void Registry::sweep(napi_env env) {
  grownSinceSweep_ = 0;
  for (uint32_t id = 0; id < instances_.limit(); ++id) {
    if (instances_[id] && ownerIsGone(*instances_[id])) drop(id);
  }
  report(env);
}

}  // namespace cuckoo::binding
