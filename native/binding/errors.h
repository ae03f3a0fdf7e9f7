// From C++ exceptions to JavaScript ones.
#pragma once

#include <node_api.h>

#include <stdexcept>

namespace cuckoo::binding {

inline void expect(bool holds, const char* otherwise) {
  if (!holds) throw std::invalid_argument(otherwise);
}

// Calls that can fail in a terminating worker go through here rather than through node-addon-api,
// which makes further calls to build its Error and aborts the process if those fail too.
inline void check(napi_status status) {
  if (status != napi_ok) throw std::runtime_error("cuckoo-collections: a Node-API call failed");
}

// Call from a catch block. A JavaScript exception that is already pending takes precedence.
void throwToJavaScript(napi_env env) noexcept;

}  // namespace cuckoo::binding
