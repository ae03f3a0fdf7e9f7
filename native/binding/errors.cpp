#include "binding/errors.h"

#include <new>

#include "core/snapshot/wire.h"

namespace cuckoo::binding {

// The statuses are ignored: these fail only if an exception is pending or the thread is stopping.
void throwToJavaScript(napi_env env) noexcept {
  try {
    throw;
  } catch (const snapshot::Error& error) {
    napi_throw_error(env, error.code, error.what());
  } catch (const std::bad_alloc&) {
    napi_throw_range_error(env, "ERR_CUCKOO_NO_MEMORY", "Out of native memory");
  } catch (const std::length_error& error) {
    napi_throw_range_error(env, "ERR_CUCKOO_LIMIT", error.what());
  } catch (const std::invalid_argument& error) {
    napi_throw_type_error(env, nullptr, error.what());
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  }
}

}  // namespace cuckoo::binding
