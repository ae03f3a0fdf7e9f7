// Runs every test, or those whose name contains the argument.
#include <cstring>
#include <utility>
#include <vector>

#include "test/check.h"

namespace {

std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

}  // namespace

bool cuckoo::test::addTest(const char* name, void (*body)()) noexcept {
  tests().emplace_back(name, body);
  return true;
}

int main(int argc, char** argv) {
  int passed = 0;
  for (const auto& [name, body] : tests()) {
    if (argc > 1 && std::strstr(name, argv[1]) == nullptr) continue;
    std::printf("%s\n", name);
    std::fflush(stdout);
    body();
    ++passed;
  }
  // A failure has aborted before this line.
  std::printf("core: %d passed, 0 failed\n", passed);
  return passed == 0 ? 1 : 0;
}
