// All that the core's tests need of a framework, so that `npm test` needs no system package.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace cuckoo::test {

bool addTest(const char* name, void (*body)()) noexcept;

// Aborts, which is also how a fuzzer learns of a failure.
inline void check(bool holds, const char* condition, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
  std::abort();
}

template <class Error, class Body>
bool throws(Body body) {
  try {
    body();
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace cuckoo::test

#define CHECK(...) ::cuckoo::test::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

#define TEST(name)                                                      \
  static void name();                                                   \
  static const bool name##Added = ::cuckoo::test::addTest(#name, name); \
  static void name()
