#include "binding/errors.h"

#include <new>

#include "core/error.h"

namespace cuckoo::binding {
namespace {

void throwOutOfMemory(napi_env env) {
  napi_throw_range_error(env, "ERR_CUCKOO_NO_MEMORY", "Out of native memory");
}

}  // namespace

void throwMisuse(const char* message) { throw std::invalid_argument(message); }

void throwFailedCall() { throw std::runtime_error("cuckoo-collections: a Node-API call failed"); }

// The statuses are ignored: these fail only if an exception is pending or the thread is stopping.
void throwToJavaScript(napi_env env) noexcept {
  try {
    throw;
  } catch (const CodedError& error) {
    napi_throw_error(env, error.code, error.what());
  } catch (const std::bad_alloc&) {
    throwOutOfMemory(env);
  } catch (const std::length_error& error) {
    napi_throw_range_error(env, "ERR_CUCKOO_LIMIT", error.what());
  } catch (const std::invalid_argument& error) {
    napi_throw_type_error(env, nullptr, error.what());
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  } catch (...) {
    // On macOS operator new may be the host's, whose std::bad_alloc is not this binary's.
    throwOutOfMemory(env);
  }
}

}  // namespace cuckoo::binding
