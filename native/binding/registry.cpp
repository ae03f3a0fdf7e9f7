#include "binding/registry.h"

#include <cstdlib>

#include "binding/errors.h"

namespace cuckoo::binding {
namespace {

// The engine hears of native memory in steps of this size, so that it collects when owners drop it.
constexpr int64_t kReportStep = int64_t{4} << 20;
// A sweep visits every collection, so it waits for this much growth for each one.
constexpr size_t kSweepBytesEach = 256;

}  // namespace

Registry::~Registry() {
  for (uint32_t id = 0; id < held_.limit(); ++id) {
    if (held_[id]) napi_delete_reference(env_, held_[id]->owner);
  }
}

int32_t Registry::add(napi_value owner, std::unique_ptr<Held> held) {
  const uint32_t id = held_.add(std::move(held));
  const napi_status status = napi_create_reference(env_, owner, 0, &held_[id]->owner);
  if (status != napi_ok) held_.remove(id);
  check(status);
  settle(*held_[id]);
  return static_cast<int32_t>(id);
}

void Registry::recount(Held& held, size_t bytes) {
  if (bytes > held.counted) grownSinceSweep_ += bytes - held.counted;
  total_ += static_cast<int64_t>(bytes) - static_cast<int64_t>(held.counted);
  held.counted = bytes;
  report();
  if (grownSinceSweep_ >= kReportStep + count() * kSweepBytesEach) sweep();
}

void Registry::report() {
  if (std::abs(total_ - reported_) < kReportStep) return;
  int64_t ignored = 0;
  if (napi_adjust_external_memory(env_, total_ - reported_, &ignored) == napi_ok)
    reported_ = total_;
}

void Registry::sweep() {
  grownSinceSweep_ = 0;
  for (uint32_t id = 0; id < held_.limit(); ++id) {
    if (!held_[id]) continue;
    napi_handle_scope scope = nullptr;
    if (napi_open_handle_scope(env_, &scope) != napi_ok) return;
    napi_value owner = nullptr;
    const napi_status status = napi_get_reference_value(env_, held_[id]->owner, &owner);
    napi_close_handle_scope(env_, scope);
    if (status != napi_ok || owner != nullptr) continue;
    napi_delete_reference(env_, held_[id]->owner);
    total_ -= static_cast<int64_t>(held_[id]->counted);
    held_.remove(id);
  }
  report();
}

}  // namespace cuckoo::binding
