#include "binding/errors.h"

#include <array>
#include <new>
#include <string_view>

#include "core/base/error.h"

namespace cuckoo::binding {
namespace {

void throwOutOfMemory(napi_env env) {
  napi_throw_range_error(env, "ERR_CUCKOO_NO_MEMORY", "Out of native memory");
}

// Only JavaScript has the class SnapshotError, and each copy of the library has its own. So the
// owner of the collection makes the error. False if that cannot be done.
bool throwSnapshotError(napi_env env, napi_ref owner, const CodedError& error) {
  if (owner == nullptr || std::string_view(error.code).rfind("ERR_SNAPSHOT_", 0) != 0) return false;
  napi_value object = nullptr;
  napi_value method = nullptr;
  napi_value made = nullptr;
  std::array<napi_value, 2> args{};
  return napi_get_reference_value(env, owner, &object) == napi_ok && object != nullptr &&
         napi_get_named_property(env, object, "snapshotError", &method) == napi_ok &&
         napi_create_string_utf8(env, error.code, NAPI_AUTO_LENGTH, args.data()) == napi_ok &&
         napi_create_string_utf8(env, error.what(), NAPI_AUTO_LENGTH, &args[1]) == napi_ok &&
         napi_call_function(env, object, method, args.size(), args.data(), &made) == napi_ok &&
         napi_throw(env, made) == napi_ok;
}

}  // namespace

void throwMisuse(const char* message) { throw std::invalid_argument(message); }

void throwFailedCall() { throw std::runtime_error("cuckoo-collections: a Node-API call failed"); }

// The statuses are ignored: these fail only if an exception is pending or the thread is stopping.
void throwToJavaScript(napi_env env, napi_ref owner) noexcept {
  try {
    throw;
  } catch (const CodedError& error) {
    if (!throwSnapshotError(env, owner, error)) napi_throw_error(env, error.code, error.what());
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
