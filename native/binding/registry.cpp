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

// V8 starts a full collection whenever this much more has been reported.
constexpr double kBytesPerCollection = 64 << 20;

// What the engine is told of a total: enough for one collection each time that it doubles. That
// frees dropped collections before they outweigh the live ones, and spares a table that only grows.
int64_t reportable(int64_t total) {
  return static_cast<int64_t>(kBytesPerCollection *
                              std::log2(1 + static_cast<double>(total) / kBytesPerCollection));
}

thread_local Registry* ofThisThread = nullptr;

bool ownerIsGone(const Held& held) {
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(held.env, &scope) != napi_ok) return false;
  napi_value owner = nullptr;
  const napi_status status = napi_get_reference_value(held.env, held.owner, &owner);
  napi_close_handle_scope(held.env, scope);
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
  for (uint32_t id = 0; id < registry.held_.limit(); ++id) {
    if (registry.held_[id] && registry.held_[id]->env == env) registry.drop(id);
  }
  if (--registry.environments_ == 0) delete std::exchange(ofThisThread, nullptr);
}

int32_t Registry::add(napi_env env, napi_value owner, std::unique_ptr<Held> held) {
  held->env = env;
  const uint32_t id = held_.add(std::move(held));
  const napi_status status = napi_create_reference(env, owner, 0, &held_[id]->owner);
  if (status != napi_ok) held_.remove(id);
  check(status);
  settle(*held_[id], held_[id]->bytes());
  return static_cast<int32_t>(id);
}

void Registry::drop(uint32_t id) {
  napi_delete_reference(held_[id]->env, held_[id]->owner);
  total_ -= static_cast<int64_t>(held_[id]->counted);
  held_.remove(id);
}

void Registry::recount(Held& held, size_t bytes) {
  if (bytes > held.counted) grownSinceSweep_ += bytes - held.counted;
  total_ += static_cast<int64_t>(bytes) - static_cast<int64_t>(held.counted);
  held.counted = bytes;
  napi_env env = held.env;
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
  for (uint32_t id = 0; id < held_.limit(); ++id) {
    if (held_[id] && ownerIsGone(*held_[id])) drop(id);
  }
  report(env);
}

}  // namespace cuckoo::binding
