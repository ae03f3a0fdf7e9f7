// From C++ exceptions to JavaScript ones.
#pragma once

#include <node_api.h>

#include <stdexcept>

namespace cuckoo::binding {

// Out of line, so that a check costs its callers one branch.
[[noreturn]] void throwMisuse(const char* message);
[[noreturn]] void throwFailedCall();

inline void expect(bool holds, const char* otherwise) {
  if (!holds) throwMisuse(otherwise);
}

// For the hot paths' calls of Node-API, into which node-addon-api would inline its error handling.
inline void check(napi_status status) {
  if (status != napi_ok) throwFailedCall();
}

// Call from a catch block. A JavaScript exception that is already pending takes precedence.
// `owner` refers to the Owner of types/addon.d.ts, if the call has one.
void throwToJavaScript(napi_env env, napi_ref owner = nullptr) noexcept;

}  // namespace cuckoo::binding
