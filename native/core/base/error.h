// An error that JavaScript gets with a `code`.
#pragma once

#include <stdexcept>
#include <string>

namespace cuckoo {

struct CodedError : std::runtime_error {
  const char* code;

  CodedError(const char* errorCode, const std::string& message)
      : std::runtime_error(message), code(errorCode) {}
};

}  // namespace cuckoo
